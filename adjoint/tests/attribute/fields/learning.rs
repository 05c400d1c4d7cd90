use adjoint::{Differentiable, adjoint};

against_differences! {
    cross_entropy at [0.2, -1.0, 1.4, 0.3];
    two_layer_network at [0.2, -0.5, 0.7, 0.1, 0.9, -0.3, 0.4, 0.6];
    huber_regression at [0.8, 0.3];
    k_means_cost at [0.1, 0.2, 2.0, 2.2];
    hidden_markov at [0.7, 0.4, 0.9];
    trimmed_moments at [3.0, -1.0, 0.5, 8.0, 2.0, 1.2];
    time_warp at [0.1, 0.9, 0.45, 0.2];
    with_dropout at [0.3, 0.8, -0.2, 1.1];
}

#[adjoint]
fn softmax(logits: &[f64]) -> Vec<f64> {
    let top = logits.iter().cloned().fold(f64::NEG_INFINITY, f64::max);
    let mut weights = logits
        .iter()
        .map(|logit| (logit - top).exp())
        .collect::<Vec<_>>();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

#[adjoint]
fn cross_entropy(logits: &[f64]) -> f64 {
    let target = [0.0, 0.1, 0.9, 0.0];
    -softmax(logits)
        .into_iter()
        .zip(target)
        .map(|(p, t)| t * p.ln())
        .sum::<f64>()
}

#[derive(Clone, Copy)]
enum Activation {
    Relu,
    Tanh,
}

#[derive(Differentiable)]
struct Layer {
    weights: Vec<Vec<f64>>,
    bias: f64,
    #[passive]
    activation: Activation,
}

#[adjoint]
impl Layer {
    fn apply(&self, input: &[f64]) -> Vec<f64> {
        self.weights
            .iter()
            .map(|row| row.iter().zip(input).map(|(w, x)| w * x).sum::<f64>() + self.bias)
            .map(|sum| match self.activation {
                Activation::Relu => sum.max(0.0),
                Activation::Tanh => sum.tanh(),
            })
            .collect()
    }
}

#[adjoint]
fn two_layer_network(x: &[f64]) -> f64 {
    let layers = [
        Layer {
            weights: x[..4].chunks(2).map(|row| row.to_vec()).collect(),
            bias: x[4],
            activation: Activation::Relu,
        },
        Layer {
            weights: vec![x[5..7].to_vec()],
            bias: x[7],
            activation: Activation::Tanh,
        },
    ];
    let mut signal = vec![1.0, 0.5];
    for layer in &layers {
        signal = layer.apply(&signal);
    }
    signal[0]
}

#[adjoint]
fn huber_regression(x: &[f64]) -> f64 {
    let data = [(0.0, 0.1), (1.0, 1.2), (2.0, 5.0), (3.0, 2.9)];
    data.iter()
        .map(|&(t, y)| match (x[0] * t + x[1] - y).abs() {
            residual if residual <= 1.0 => 0.5 * residual * residual,
            residual => residual - 0.5,
        })
        .sum::<f64>()
        / data.len() as f64
}

#[adjoint]
fn k_means_cost(centres: &[f64]) -> f64 {
    let points = [[0.0, 0.0], [0.3, 0.1], [2.1, 1.9], [2.5, 2.4]];
    let mut cost = 0.0;
    for point in points {
        let (_, nearest) = centres
            .chunks_exact(2)
            .map(|centre| (centre[0] - point[0]).hypot(centre[1] - point[1]))
            .enumerate()
            .min_by(|a, b| a.1.partial_cmp(&b.1).unwrap())
            .expect("there are centres");
        cost += nearest.powi(2);
    }
    cost
}

#[adjoint]
fn hidden_markov(x: &[f64]) -> f64 {
    let transition = [[x[0], 1.0 - x[0]], [x[1], 1.0 - x[1]]];
    let emission = |state: usize, symbol: usize| if state == symbol { x[2] } else { 1.0 - x[2] };
    let mut belief = [0.5; 2];
    for symbol in [0, 1, 1, 0] {
        belief = std::array::from_fn(|to| {
            emission(to, symbol)
                * (0..2)
                    .map(|from| belief[from] * transition[from][to])
                    .sum::<f64>()
        });
    }
    belief.iter().sum::<f64>().ln()
}

#[derive(Default, Differentiable)]
struct Moments {
    count: usize,
    mean: f64,
    squares: f64,
}

#[adjoint]
impl Moments {
    fn push(&mut self, value: f64) {
        self.count += 1;
        let delta = value - self.mean;
        self.mean += delta / self.count as f64;
        self.squares += delta * (value - self.mean);
    }

    fn variance(&self) -> Option<f64> {
        (self.count > 1).then(|| self.squares / (self.count - 1) as f64)
    }
}

#[adjoint]
fn trimmed_moments(x: &[f64]) -> f64 {
    let mut sorted = x.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut moments = Moments::default();
    for &value in sorted.iter().skip(1).take(x.len() - 2) {
        moments.push(value);
    }
    moments.variance().map_or(0.0, f64::sqrt) + moments.mean
}

#[adjoint]
fn time_warp(x: &[f64]) -> f64 {
    let reference = [0.0, 1.0, 0.33];
    let mut cost = vec![vec![f64::INFINITY; reference.len() + 1]; x.len() + 1];
    cost[0][0] = 0.0;
    for (i, a) in x.iter().enumerate() {
        for (j, b) in reference.iter().enumerate() {
            cost[i + 1][j + 1] =
                (a - b).powi(2) + cost[i][j].min(cost[i][j + 1]).min(cost[i + 1][j]);
        }
    }
    *cost.last().unwrap().last().unwrap()
}

struct Lcg(u64);

impl Lcg {
    fn uniform(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }
}

#[adjoint]
fn drop_out(value: f64, #[passive] rng: &mut Lcg) -> f64 {
    if rng.uniform() < 0.3 {
        0.0
    } else {
        value / 0.7
    }
}

#[adjoint]
fn with_dropout(x: &[f64]) -> f64 {
    let mut rng = Lcg(7);
    let kept: f64 = x
        .iter()
        .map(|&value| drop_out(value * value, &mut rng))
        .sum();
    kept * rng.uniform()
}
