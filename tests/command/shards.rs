//! `price --shard` and `merge`.

use serde_json::Value;

use crate::shell::Shell;

/// All but the time and threads of the run.
fn figures(mut result: Value) -> Value {
    result["run"]["seconds"].take();
    result["run"]["threads"].take();
    result
}

fn with_parts() -> Shell {
    let shell = Shell::new();
    shell.succeeds("cp $JOBS/book/* .; for i in 1 2 3; do greeks price job.toml --paths 1000 --shard $i/3 > $i.part; done");
    shell
}

#[test]
fn parts_in_any_order_give_the_bits_of_one_run() {
    let shell = with_parts();
    let whole = figures(shell.json("greeks price job.toml --paths 1000"));
    shell.succeeds("rm job.toml *.csv");
    for parts in ["1.part 2.part 3.part", "3.part - 2.part < 1.part"] {
        assert_eq!(
            figures(shell.json(&format!("greeks merge {parts} --report r.html"))),
            whole
        );
    }
    assert!(shell.read("r.html").contains("Delta by spot"));
}

#[test]
fn every_method_and_sampler_survives_the_split() {
    let shell = Shell::new();
    let methods = [
        "adjoint",
        "tangent",
        "bump",
        "complex-step",
        "likelihood-ratio",
        "none",
    ];
    let techniques = [
        "sampler = 'sobol'",
        "antithetic = true",
        "control_variates = true",
        "strata = 4",
        "importance = 'shift'",
    ];
    let basket = shell.succeeds("greeks example basket");
    let digital = shell.succeeds("greeks example digital");
    let first_order = digital.replace("second_order = [\"spot\"]\ntheta = true\n", "");
    let mut jobs = vec![shell.succeeds("greeks example bermudan"), digital];
    jobs.extend(methods.map(|method| format!("{basket}method = '{method}'")));
    jobs.extend(
        ["vibrato", "conditional"].map(|method| format!("{first_order}method = '{method}'")),
    );
    jobs.extend(techniques.map(|setting| format!("{basket}{setting}")));
    for job in jobs {
        shell.write("job.toml", &job);
        shell.succeeds(
            "for i in 1 2; do greeks price job.toml --paths 4096 --shard $i/2 -o $i.part; done",
        );
        let whole = shell.json("greeks price job.toml --paths 4096");
        assert_eq!(
            figures(shell.json("greeks merge 2.part 1.part")),
            figures(whole),
            "{job}"
        );
    }
}

#[test]
fn a_bad_part_is_refused_by_name() {
    let shell = with_parts();
    let with = |script: &str, causes: &[&str]| {
        shell.fails(
            &format!("{script}; greeks merge 1.part 2.part bad"),
            2,
            causes,
        )
    };
    shell.fails("greeks merge 1.part 3.part", 2, &["2/3", "missing"]);
    with("true", &["bad", "cannot be opened"]);
    with("cp 2.part bad", &["bad", "2/3"]);
    with("head -c 900 3.part > bad", &["bad", "cut short"]);
    with(": > bad", &["bad", "empty"]);
    with(
        "sed 's/\"bits\":\"./\"bits\":\"7/' 3.part > bad",
        &["bad", "damaged"],
    );
    with(
        "sed 's/\"format\":1/\"format\":2/' 3.part > bad",
        &["bad", "format 2"],
    );
    with(
        "greeks price job.toml --paths 256 --format json > bad",
        &["bad", "not a part"],
    );
    with(
        "greeks price job.toml --paths 1000 --seed 2 --shard 3/3 > bad",
        &["bad", "another job"],
    );
    with(
        "sed -i.old s/48.2/48.3/ market.csv; greeks price job.toml --paths 1000 --shard 3/3 > bad",
        &["bad", "other data"],
    );
}

#[test]
fn what_cannot_be_split_is_refused() {
    let shell = Shell::new();
    shell.fails(
        "(greeks example basket; echo target_error = 0.1) | greeks price - --shard 1/2",
        2,
        &["target_error", "split"],
    );
    for shard in ["0/2", "3/2", "1", "1/0"] {
        shell.fails(
            &format!("greeks price $JOBS/basket.toml --shard {shard}"),
            2,
            &["I/N"],
        );
    }
}

#[test]
fn a_part_does_not_grow_with_its_paths() {
    let size = |paths| {
        Shell::new()
            .succeeds(&format!(
                "greeks price $JOBS/basket.toml --shard 1/32 --paths {paths}"
            ))
            .len()
    };
    assert!(size(1_000_000) < size(1_000) + 100);
}
