//! Closed pipes, Ctrl-C and the progress bar.

use crate::shell::{CALL, Shell, assert_mentions};

#[test]
fn a_closed_pipe_is_no_failure() {
    let shell = Shell::new();
    for script in [
        "greeks price $JOBS/basket.toml --paths 256",
        "greeks example libor",
        "greeks completions zsh",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = shell.command(script).stdout(writer).output().unwrap();
        assert_eq!(
            (ran.status.code(), &ran.stderr[..]),
            (Some(0), &b""[..]),
            "{script}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    Shell::new().fails("greeks example libor > /dev/full", 1, &["cannot write"]);
}

/// util-linux's `script` lends the command a terminal, and passes our keys to it.
#[test]
#[cfg(target_os = "linux")]
fn on_a_terminal_a_long_run_shows_a_bar_and_ctrl_c_gives_the_estimate_so_far() {
    use std::io::{Read, Write};
    use std::process::Stdio;

    let shell = Shell::new();
    shell.write("call.toml", CALL);
    shell.write("r.html", "old");
    let endless = "exec greeks price call.toml --paths 1e11 --threads 1 --report r.html";
    let mut command = shell.command(&format!(
        "exec script -qec 'ulimit -t 60; stty cols 60; {endless}' /dev/null"
    ));
    let mut child = command
        .env("TERM", "xterm")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut keys, mut screen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut shown = Vec::new();
    // The time left appears once some paths are done.
    while !shown.ends_with(b" left; Ctrl-C stops early") {
        let mut byte = [0];
        screen.read_exact(&mut byte).expect("a progress bar");
        shown.extend(byte);
    }
    keys.write_all(b"\x03").unwrap();
    screen.read_to_end(&mut shown).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_mentions(
        &String::from_utf8_lossy(&shown),
        &["PARTIAL", "Price  ", "delta"],
    );
    assert_eq!(shell.read("r.html"), "old");
}
