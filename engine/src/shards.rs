//! Splitting a run among machines, and putting it together again to the same bits.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::book::Case;
use crate::experiment::{Experiment, share};
use crate::legend::Legend;
use crate::outcome::Run;
use crate::simulation::{Bins, Layout, Runner};
use crate::{Control, Error, Fault, Job, Outcome};

/// The most shards that a run may be split into.
const MOST_SHARDS: usize = 100_000;
/// The hexadecimal digits of a float's bits.
const DIGITS: usize = 16;
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// One shard's sums. Serialise it in any format, and [`merge`] it with the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    format: u32,
    /// The engine's version, on which the paths may depend.
    engine: String,
    /// A digest of the job, with the data that it read.
    job: String,
    index: usize,
    count: usize,
    simd: String,
    threads: usize,
    microseconds: u64,
    legend: Legend,
    stages: Vec<Sums>,
    /// A digest of all the above.
    checksum: String,
}

/// One stage's bins, with floats as their bits so that no text format can round them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sums {
    /// The stage's blocks, over all the shards.
    blocks: usize,
    figures: usize,
    left_lanes: bool,
    counts: Vec<u64>,
    bits: String,
}

impl Part {
    /// The version of the serialised form.
    pub const FORMAT: u32 = 1;

    /// Which shard this is, counted from 1.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many shards the run has.
    pub fn count(&self) -> usize {
        self.count
    }

    fn checksum(&self) -> Result<String, Error> {
        digest(&(
            &self.engine,
            &self.job,
            self.index,
            self.count,
            &self.simd,
            &self.legend,
            &self.stages,
        ))
    }

    /// What is wrong with this part, alone or beside `first`.
    fn objection(&self, first: &Self) -> Option<String> {
        let shard = format!("shard {}/{}", self.index, self.count);
        if self.format != Self::FORMAT {
            Some(format!(
                "has format {}, but this version reads format {}",
                self.format,
                Self::FORMAT
            ))
        } else if self.checksum().ok().as_ref() != Some(&self.checksum) || !self.is_whole() {
            Some("is damaged or cut short: it does not match its checksum".into())
        } else if self.job != first.job {
            Some(format!(
                "{shard} is of another job, or of other data, than the other parts"
            ))
        } else if self.count != first.count {
            Some(format!(
                "{shard} is of another split than the other parts, which are of {}",
                first.count
            ))
        } else if self.engine != first.engine {
            Some(format!(
                "{shard} was made by version {}, but the other parts by {}",
                self.engine, first.engine
            ))
        } else if self.stages.len() != first.stages.len()
            || self
                .stages
                .iter()
                .zip(&first.stages)
                .any(|(a, b)| (a.blocks, a.figures) != (b.blocks, b.figures))
        {
            Some(format!(
                "{shard} laid its paths out otherwise than the other parts"
            ))
        } else {
            None
        }
    }

    fn is_whole(&self) -> bool {
        let is_whole = |sums: &Sums| {
            sums.blocks <= MOST_SHARDS
                && sums.counts.len()
                    == Layout::BLOCK * share(sums.blocks, self.index - 1, self.count).len()
                && sums.counts.len().checked_mul(sums.figures) == Some(sums.bits.len() / DIGITS)
        };
        self.count <= MOST_SHARDS
            && (1..=self.count).contains(&self.index)
            && self.stages.iter().all(is_whole)
    }
}

impl Sums {
    fn new(bins: Bins, blocks: usize) -> Self {
        let bits = bins
            .sums
            .iter()
            .map(|sum| format!("{:0DIGITS$x}", sum.to_bits()))
            .collect();
        Self {
            blocks,
            figures: bins.figures,
            left_lanes: bins.left_lanes,
            counts: bins.counts,
            bits,
        }
    }

    fn bins(&self) -> Bins {
        let number = |digits: &[u8]| {
            let bits = str::from_utf8(digits)
                .ok()
                .and_then(|digits| u64::from_str_radix(digits, 16).ok());
            bits.map_or(f64::NAN, f64::from_bits)
        };
        let sums = self
            .bits
            .as_bytes()
            .chunks_exact(DIGITS)
            .map(number)
            .collect();
        Bins {
            figures: self.figures,
            counts: self.counts.clone(),
            sums,
            left_lanes: self.left_lanes,
            partial: false,
        }
    }
}

/// Runs shard `index` of `count`, counted from 1.
///
/// # Errors
/// As for [`price`](crate::price). A job with a `target_error` is refused, and a cancelled shard is
/// [`Error::Cancelled`].
pub fn shard(job: &Job, index: usize, count: usize, control: &Control) -> Result<Part, Error> {
    let started = Instant::now();
    if count > MOST_SHARDS || !(1..=count).contains(&index) {
        let message =
            format!("there is no shard {index}/{count}: they count from 1, up to {MOST_SHARDS}");
        return Err(Fault::new("shard", message).into());
    }
    if job.simulation.target_error.is_some() {
        let fault = Fault::new(
            "simulation.target_error",
            "a run that decides as it goes when to stop cannot be split into shards",
        );
        return Err(fault.remedy("set `paths` instead").into());
    }
    let runner = Runner::new(control, job.simulation.threads)?;
    let experiment = Experiment::new(Case::of(job)?, &runner)?;
    let stages = experiment.run_share(&runner, index - 1, count)?;
    if stages.iter().any(|bins| bins.partial) {
        return Err(Error::Cancelled);
    }
    let mut settings = job.simulation.clone();
    settings.threads = None;
    let mut part = Part {
        format: Part::FORMAT,
        engine: VERSION.into(),
        job: digest(&(&job.model, &job.trades, settings))?,
        index,
        count,
        simd: runner.simd.to_string(),
        threads: runner.threads,
        microseconds: started.elapsed().as_micros() as u64,
        legend: Legend::of(&experiment),
        stages: stages
            .into_iter()
            .zip(&experiment.stages)
            .map(|(bins, stage)| Sums::new(bins, stage.layout.blocks()))
            .collect(),
        checksum: String::new(),
    };
    part.checksum = part.checksum()?;
    Ok(part)
}

/// The result of the whole run, from all its parts in any order. Its `seconds` are the slowest
/// shard's, and its `threads` those of all the shards.
///
/// # Errors
/// [`Error::Refused`] if a part is missing, repeated, damaged or of another run. A fault in one part
/// has the field `parts[k]`, by its place in `parts`.
pub fn merge(mut parts: Vec<Part>) -> Result<Outcome, Error> {
    let faults = faults_among(&parts);
    if !faults.is_empty() {
        return Err(Error::Refused(faults));
    }
    parts.sort_by_key(Part::index);
    let mut stages: Vec<Bins> = parts[0].stages.iter().map(Sums::bins).collect();
    for part in &parts[1..] {
        stages
            .iter_mut()
            .zip(&part.stages)
            .for_each(|(bins, more)| bins.append(more.bins()));
    }
    let mut levels: Vec<&str> = parts.iter().map(|part| part.simd.as_str()).collect();
    levels.sort_unstable();
    levels.dedup();
    let run = Run {
        threads: parts
            .iter()
            .fold(0, |sum, part| part.threads.saturating_add(sum)),
        simd: levels.join("+"),
        seconds: parts
            .iter()
            .map(|part| part.microseconds)
            .max()
            .unwrap_or(0) as f64
            * 1e-6,
        ..Run::default()
    };
    parts.swap_remove(0).legend.outcome(&stages, run)
}

fn faults_among(parts: &[Part]) -> Vec<Fault> {
    // The run that most parts belong to is taken to be the one meant, so that the stray gets the blame.
    let mut runs: Vec<&Part> = parts.iter().collect();
    runs.sort_by_key(|part| (&part.job, part.count));
    let alike = runs.chunk_by(|a, b| (&a.job, a.count) == (&b.job, b.count));
    let Some(usual) = alike
        .max_by_key(|run| (run.len(), run[0].job == parts[0].job))
        .map(|run| run[0])
    else {
        return vec![Fault::new("parts", "there are none")];
    };
    let mut faults = Vec::new();
    let mut present = vec![false; usual.count.min(MOST_SHARDS)];
    for (place, part) in parts.iter().enumerate() {
        let repeated = || {
            std::mem::replace(&mut present[part.index - 1], true)
                .then(|| format!("repeats shard {}/{}", part.index, part.count))
        };
        faults.extend(
            part.objection(usual)
                .or_else(repeated)
                .map(|message| Fault::new(format!("parts[{place}]"), message)),
        );
    }
    let missing: Vec<String> = (1..)
        .zip(&present)
        .filter(|(_, present)| !**present)
        .map(|(index, _)| format!("{index}/{}", usual.count))
        .collect();
    match &missing[..] {
        [] => {}
        [one] => faults.push(Fault::new("parts", format!("shard {one} is missing"))),
        many if many.len() <= 20 => faults.push(Fault::new(
            "parts",
            format!("shards {} are missing", many.join(", ")),
        )),
        many => faults.push(Fault::new(
            "parts",
            format!(
                "{} shards are missing, the first {}",
                many.len(),
                many[..20].join(", ")
            ),
        )),
    }
    faults
}

fn digest(data: &impl Serialize) -> Result<String, Error> {
    let text = serde_json::to_vec(data)
        .map_err(|error| Error::Failed(format!("cannot serialise a part: {error}")))?;
    Ok(Sha256::digest(text)
        .iter()
        .take(16)
        .map(|byte| format!("{byte:02x}"))
        .collect())
}
