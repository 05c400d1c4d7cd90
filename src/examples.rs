//! The built-in example jobs. The first line of each says what it is.

pub struct Example {
    pub name: &'static str,
    job: &'static str,
}

macro_rules! examples {
    ($($name:literal),*) => {
        &[$(Example { name: $name, job: include_str!(concat!("../examples/jobs/", $name, ".toml")) }),*]
    };
}

pub const EXAMPLES: &[Example] = examples!(
    "libor",
    "basket",
    "asian",
    "digital",
    "barrier",
    "bermudan",
    "heston",
    "local-vol",
    "default-basket"
);

/// The job called `name`, or the list of them all.
pub fn text(name: Option<&str>) -> String {
    let line = |example: &Example| {
        let title = example.job.lines().next().unwrap_or_default();
        format!("{:16}{}\n", example.name, title.trim_start_matches("# "))
    };
    match EXAMPLES.iter().find(|example| Some(example.name) == name) {
        Some(example) => example.job.into(),
        None => EXAMPLES.iter().map(line).collect(),
    }
}
