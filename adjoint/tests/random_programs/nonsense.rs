//! Code that parses but seldom means anything, as an editor hands the macro while someone types.

use crate::random::Random;
use crate::scratch::Scratch;

/// Choices, separated by ` ; `, for each hole.
fn choices(hole: char, is_leaf: bool) -> &'static str {
    match hole {
        'e' if is_leaf => {
            "x ; x ; v ; v ; o ; p ; n ; g ; a ; b ; 1 ; 2.0 ; () ; None ; [] ; f ; K ; \"{x} {\" ; r#fn"
        }
        'e' => {
            "($e).$m($a) ; ($e).$m($a) ; ($e).$m($a) ; v.$m($a).$m($a) ; v.iter().$m($a).$m($a) ; x.$m($a) ; \
             ($e).$m::<$t>($a) ; $f($a) ; $f($a) ; ($e)($a) ; ($e $o $e) ; ($e $o $e) ; (-$e) ; (!$e) ; (*$e) ; \
             (&$e) ; (&mut $e) ; ($e)[$e] ; ($e)[$e..] ; ($e..=$e) ; (..) ; ($e).0 ; ($e).7 ; ($e).at ; ($e)? ; \
             ($e as $t) ; ($e, $e) ; ($e,) ; [$a] ; [$e; $e] ; (P { at: $e }) ; (P { 0: $e, ..$e }) ; $x!($a) ; \
             vec![$e; $e] ; matches!($e, $p) ; (|$p| $e) ; (move |$p, $p| $e) ; (|| $e) ; ({ $s $e }) ; \
             (if $e { $e } else { $e }) ; (if let $p = $e && $e { $s }) ; (match $e {}) ; \
             (match $e { $p if $e => $e, $p => $e }) ; (loop { $s }) ; ('l: { $s $e }) ; (return $e) ; \
             (return) ; (break $e) ; (break 'l $e) ; (continue 'l) ; (const { $e }) ; ($e).await"
        }
        's' => {
            "let $p = $e; ; let mut a = $e; ; let b = $e; ; let a; ; let $p: $t = $e; ; $e; ; ($e) = $e; ; \
             let ($p) = $e else { $s }; ; for $p in $e { $s } ; 'l: while let $p = $e { $s } ; \
             #[checkpoint($e)] for $p in $e { $s } ; #[passive] let $p = $e; ; if $e { $s $s }"
        }
        'p' if is_leaf => "a ; b ; x ; _ ; mut a ; ref mut b ; 1 ; None ; ()",
        'p' => {
            "a ; b ; ($p, $p) ; ($p, .., $p) ; (.., $p, ..) ; [$p, $p] ; [$p, b @ .., $p] ; Some($p) ; Some() ; \
             Err($p) ; Ok(..) ; P { at: $p, .. } ; E::V($p, $p) ; &($p) ; a @ ($p) ; ($p | $p) ; (0.0..1.0)"
        }
        'a' => " ;  ; $e ; $e ; $e, $e ; $e, $e, $e ; |$p| $e ; $e, |a, b| $e ; f64::max",
        't' => {
            "f64 ; usize ; _ ; () ; ! ; Vec<f64> ; Vec ; &mut [f64] ; [f64; 2] ; (f64, P) ; Option<_> ; impl Fn() ; <P as Q>::R"
        }
        'o' => "+ ; - ; * ; / ; % ; << ; & ; && ; < ; == ; += ; ^= ; =",
        'x' => {
            "assert ; assert_eq ; debug_assert_ne ; panic ; println ; format ; vec ; matches ; other"
        }
        'f' => {
            "f ; g ; a ; Some ; Ok ; Err ; P ; drop ; adjoint::detach ; f64::from ; f64::$m ; Vec::from ; Vec::$m ; \
             mem::swap ; mem::take ; mem::replace ; array::from_fn ; iter::zip ; iter::repeat ; <P>::$m"
        }
        _ => METHODS,
    }
}

const METHODS: &str = "sin ; powi ; powf ; max ; clamp ; mul_add ; sin_cos ; is_nan ; total_cmp ; clone ; len ; \
    iter ; iter_mut ; into_iter ; map ; filter ; zip ; chain ; enumerate ; rev ; skip ; take ; step_by ; scan ; \
    windows ; chunks ; chunks_exact_mut ; fold ; sum ; collect ; unzip ; next ; next_back ; nth ; last ; find ; \
    flatten ; for_each ; max_by ; copied ; push ; pop ; truncate ; extend ; drain ; swap ; fill ; sort_by ; \
    split_at_mut ; get ; first_mut ; to_vec ; as_ref ; as_mut ; unwrap ; unwrap_or ; ok_or ; then ; other";

const FUNCTION: &str = "(mut x: f64, v: &mut Vec<f64>, o: Option<f64>, $p: P, p: $t, n: usize, \
    g: impl Fn(f64) -> f64) -> $t { let mut a = $e; $s $s $e }";

fn expand(template: &str, depth: usize, random: &mut Random) -> String {
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (hole, is_leaf) = (piece.chars().next().unwrap(), random.below(4) < depth);
        let choices: Vec<_> = choices(hole, is_leaf).split(" ; ").collect();
        let choice = *random.pick(&choices);
        let depth = depth + usize::from(matches!(hole, 'e' | 'p'));
        text += &expand(choice, depth, random);
        text += &piece[1..];
    }
    text
}

#[test]
fn no_input_makes_the_macro_panic() {
    let (first, count) = crate::seeds();
    let mut library = String::new();
    for seed in first..first + 2 * count {
        let function = expand(FUNCTION, 0, &mut Random(seed));
        library += &format!("#[adjoint::adjoint] fn f{seed}{function}\n");
    }
    // The refusal of this last item shows that rustc got to the end.
    library += "#[adjoint::adjoint] struct Last;\n";
    let scratch = Scratch::new("nonsense", "2024");
    scratch.write("src/lib.rs", &library);
    let output = scratch
        .cargo("check")
        .arg("--message-format=short")
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        errors.contains("goes on a function"),
        "rustc stopped early:\n{errors}"
    );
    let panics: Vec<_> = errors
        .lines()
        .filter(|line| line.contains("panicked"))
        .collect();
    assert!(
        panics.is_empty(),
        "in {}: {panics:#?}",
        scratch.root.display()
    );
}
