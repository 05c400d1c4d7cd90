//! `price`, `check` and `example`: flags, streams, files and exit statuses.

use crate::shell::{CALL, Shell, assert_mentions};

fn with_call() -> Shell {
    let shell = Shell::new();
    shell.write("call.toml", CALL);
    shell
}

#[test]
fn a_call_has_the_black_scholes_price_and_greeks() {
    let result = with_call().json("greeks price call.toml");
    let figures = [
        ("/price", 10.450_584),
        ("/greeks/spot", 0.636_831),
        ("/greeks/vol", 37.524_035),
        ("/greeks/rate", 53.232_482),
    ];
    for (figure, exact) in figures {
        let [value, error] = ["value", "std_error"]
            .map(|key| result.pointer(figure).unwrap()[key].as_f64().unwrap());
        assert!(
            (value - exact).abs() < 4.0 * error && error < 0.02 * exact,
            "{figure}: {value} ± {error}"
        );
    }
    assert_eq!(result["greeks"].as_object().unwrap().len(), 3);
}

#[test]
fn flags_override_the_file() {
    let result = with_call()
        .json("greeks price - < call.toml --paths 1e3 --seed 0 --threads 1 --method bump");
    assert_eq!(
        ["paths", "seed", "threads"].map(|key| result["run"][key].as_u64().unwrap()),
        [1000, 0, 1]
    );
    assert_eq!(result["greeks"]["spot"]["method"], "bump");
}

#[test]
fn every_example_is_listed_and_prices_without_a_warning() {
    let shell = Shell::new();
    let list = shell.succeeds("greeks example");
    let mut names: Vec<&str> = list
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    names.sort_unstable();
    assert_eq!(
        names.join("\n") + "\n",
        shell.succeeds("basename -s .toml $JOBS/*.toml | LC_ALL=C sort")
    );
    for name in names {
        let ran = shell.run(&format!(
            "greeks example {name} | greeks price - --paths 512 --report r.html"
        ));
        assert_eq!((ran.status, ran.errors.as_str()), (Some(0), ""), "{name}");
        assert!(ran.output.starts_with("Price") && shell.read("r.html").ends_with("</html>\n"));
    }
}

#[test]
fn the_libor_example_has_160_greeks() {
    let table = Shell::new().succeeds("greeks example libor | greeks price - --paths 256 --full");
    assert_eq!(
        (
            table.matches("\ndelta").count(),
            table.matches("\nvega").count()
        ),
        (80, 80)
    );
}

#[test]
fn tables_are_relative_to_the_job() {
    let result = Shell::new().json("greeks price $JOBS/book/job.toml --paths 512");
    assert_eq!(result["trades"][3]["id"], "Mix");
    assert!(result["greeks"]["correlation[1][2]"]["value"].is_number());
}

#[test]
fn check_sets_three_derivatives_side_by_side() {
    let shell = with_call();
    let table = shell.succeeds("greeks check call.toml --paths 512");
    assert_mentions(
        &table,
        &[
            "Adjoint",
            "Difference",
            "Complex step",
            "\nspot",
            "All 3 derivatives agree",
        ],
    );
    assert_eq!(
        shell.json("greeks check call.toml --paths 512")["passed"],
        true
    );
    assert_eq!(
        shell
            .succeeds("greeks check call.toml --paths 512 --format csv")
            .matches(",true\n")
            .count(),
        3
    );
}

#[test]
fn refused_input_exits_2() {
    let shell = with_call();
    shell.fails(
        "sed s/vol/vlo/ call.toml | greeks price -",
        2,
        &["model.vlo", "<stdin>:1:", "`vol`"],
    );
    shell.fails(
        "sed s/0.2/-0.2/ call.toml | greeks check -",
        2,
        &["model.vol", "-0.2"],
    );
    shell.fails(
        "greeks price $JOBS/digital.toml --method adjoint",
        2,
        &["vibrato"],
    );
    shell.fails("greeks price absent.toml", 2, &["absent.toml"]);
    shell.fails("greeks price .", 2, &["cannot be read"]);
    shell.fails("greeks price call.toml --paths 0", 2, &["paths"]);
    shell.fails("greeks price call.toml --method adjiont", 2, &["adjoint"]);
    shell.fails("greeks example lbor", 2, &["libor"]);
    shell.fails(
        "ADJOINT_SIMD=sse9 greeks price call.toml",
        2,
        &["ADJOINT_SIMD"],
    );
    shell.fails(
        "greeks price call.toml --report absent/r.html",
        2,
        &["absent/r.html"],
    );
    shell.fails(
        "greeks price call.toml --output call.toml",
        2,
        &["also an input"],
    );
}

#[test]
fn a_warning_goes_to_standard_error_and_into_the_result() {
    let ran = with_call().run("sed s/0.05/5/ call.toml | greeks price - --paths 256 --format json");
    assert_mentions(
        &ran.errors,
        &["warning: model.rate", "<stdin>:1:", "write 0.05"],
    );
    let result: serde_json::Value = serde_json::from_str(&ran.output).unwrap();
    assert_eq!(result["warnings"][0]["field"], "model.rate");
}

#[test]
fn a_failed_run_names_its_path_and_leaves_files_as_they_were() {
    let shell = with_call();
    shell.succeeds(
        "echo old | tee r.html > out.csv; sed 's/spot = 100/spot = 1.7e308/' call.toml > huge.toml",
    );
    shell.fails(
        "greeks price huge.toml --report r.html --output out.csv",
        1,
        &["path ", "NaN"],
    );
    assert_eq!([shell.read("r.html"), shell.read("out.csv")], ["old\n"; 2]);
    assert_eq!(
        shell.succeeds("ls -A"),
        "call.toml\nhuge.toml\nout.csv\nr.html\n"
    );
}

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let shell = with_call();
    shell.succeeds("echo old > real.csv; chmod 640 real.csv; ln -s real.csv out.csv");
    assert_eq!(
        shell.succeeds("greeks price call.toml --paths 256 --format csv -o out.csv"),
        ""
    );
    assert!(shell.read("real.csv").starts_with("section,name,value"));
    assert!(shell.succeeds("ls -l real.csv").starts_with("-rw-r-----"));
}

#[test]
fn help_completions_and_schema_are_printed() {
    let shell = Shell::new();
    assert_mentions(
        &shell.succeeds("greeks --help"),
        &["Examples:", "Exit status"],
    );
    assert_mentions(
        &shell.succeeds("greeks completions bash | tee c.sh; bash -n c.sh"),
        &["--shard", "libor"],
    );
    let schema: serde_json::Value = serde_json::from_str(&shell.succeeds("greeks schema")).unwrap();
    assert_eq!(schema["required"], serde_json::json!(["model", "trades"]));
}
