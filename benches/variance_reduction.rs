//! Each technique's time to a given error, pilots included, and how multilevel's cost grows.

use adjoint_engine::job::{
    Allocation, Asian, BlackScholes, European, Importance, Job, Method, Sampler, Scheme, Side,
    Simulation,
};
use adjoint_engine::{Error, Outcome, price};

const SEEDS: u64 = 5;

fn main() -> Result<(), Error> {
    techniques()?;
    multilevel()
}

fn runs(job: &Job, simulation: &Simulation) -> Result<Vec<Outcome>, Error> {
    (0..SEEDS)
        .map(|seed| {
            price(
                &job.clone()
                    .simulation(simulation.clone().seed(seed).threads(1)),
            )
        })
        .collect()
}

fn mean(runs: &[Outcome], figure: impl Fn(&Outcome) -> f64) -> f64 {
    runs.iter().map(figure).sum::<f64>() / runs.len() as f64
}

/// The median, which a busy machine disturbs less than the mean.
fn seconds(runs: &[Outcome]) -> f64 {
    let mut seconds: Vec<f64> = runs.iter().map(|outcome| outcome.run.seconds).collect();
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

fn techniques() -> Result<(), Error> {
    let job = Job::new(BlackScholes::new(50.0, 0.3, 0.05))
        .trade(Asian::new(Side::Call, 1.0, 16).strike(50.0));
    let plain = || Simulation::new().paths(1 << 20);
    let shift = || plain().importance(Importance::Shift);
    let sobol = || plain().sampler(Sampler::Sobol);
    let techniques = [
        ("antithetic", plain().antithetic(true)),
        ("controls", plain().control_variates(true)),
        ("100 strata", plain().strata(100)),
        (
            "100 strata, optimal",
            plain().strata(100).allocation(Allocation::Optimal),
        ),
        ("shift", shift()),
        ("shift-scale", plain().importance(Importance::ShiftScale)),
        ("shift, 100 strata", shift().strata(100)),
        ("Sobol", sobol()),
        ("Sobol, controls", sobol().control_variates(true)),
        (
            "Sobol, shift, strata",
            shift().sampler(Sampler::Sobol).strata(100),
        ),
    ];
    let measure = |simulation: &Simulation| {
        let runs = runs(&job, simulation)?;
        let error =
            |outcome: &Outcome, name| outcome.greek(name).unwrap_or(outcome.price).std_error;
        let variances = ["price", "spot", "vol"]
            .map(|name| mean(&runs, |outcome| error(outcome, name).powi(2)));
        Ok::<_, Error>((seconds(&runs), variances))
    };
    println!(
        "A 16-fixing Asian with its Greeks, 2^20 paths, one thread. Gains are in variance × time.\n"
    );
    println!("| Technique | Time over plain | Price | Delta | Vega |\n|---|--:|--:|--:|--:|");
    let (plain_seconds, plain_variances) = measure(&plain())?;
    for (name, simulation) in techniques {
        let (seconds, variances) = measure(&simulation)?;
        let time = seconds / plain_seconds;
        let [price, delta, vega] =
            [0, 1, 2].map(|figure| plain_variances[figure] / variances[figure] / time);
        println!("| {name} | {time:.2} | {price:.1} | {delta:.1} | {vega:.1} |");
    }
    Ok(())
}

fn multilevel() -> Result<(), Error> {
    let job =
        Job::new(BlackScholes::new(100.0, 0.2, 0.05)).trade(European::new(Side::Call, 100.0, 1.0));
    let milstein = Simulation::new()
        .method(Method::None)
        .scheme(Scheme::Milstein);
    println!(
        "\nA European call by Milstein steps. One level takes as many steps as the finest of many.\n"
    );
    println!(
        "| Target error | Finest steps | Seconds | Seconds × error² | One level takes, times as long |\n|--:|--:|--:|--:|--:|"
    );
    let mut points = Vec::new();
    for target in [0.008, 0.004, 0.002, 0.001] {
        let levels = runs(
            &job,
            &milstein.clone().multilevel(true).target_error(target),
        )?;
        let steps = mean(&levels, |outcome| outcome.run.steps.unwrap_or(1) as f64).round() as usize;
        let single = runs(&job, &milstein.clone().steps(steps))?;
        // One level's time is scaled from a short run, as it would take minutes.
        let single = seconds(&single)
            * mean(&single, |outcome| {
                (outcome.price.std_error / target).powi(2)
            });
        let time = seconds(&levels);
        println!(
            "| {target} | {steps} | {time:.3} | {:.2e} | {:.0} |",
            time * target * target,
            single / time
        );
        points.push((f64::ln(target), time.ln()));
    }
    let (first, last) = (points[0], points[points.len() - 1]);
    println!(
        "\nTime grows as error^{:.2}.",
        (last.1 - first.1) / (last.0 - first.0)
    );
    Ok(())
}
