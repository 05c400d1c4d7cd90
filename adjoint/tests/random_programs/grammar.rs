//! What a random program may contain.
//!
//! A rule is `weight needs => template`. Each need binds a letter to a variable in scope of some
//! sort, to a `new` name, or to `any` name, which may shadow. In a template:
//!
//! | Hole | Becomes |
//! |---|---|
//! | `$A` | the name bound to that letter |
//! | `$e`, `$c`, `$i` | a float expression, a condition, a passive integer |
//! | `$x` | an integer that depends on a float |
//! | `$k`, `$l` | a literal without, or with, its type |
//! | `$r`, `$w` | a float place to read, or to write |
//! | `$s`, `$d`, `$j`, `$u` | some statements, a declaration, a jump, a compound assignment |
//! | `$t` | a sum over most variables in scope, so that few statements are dead |
//!
//! A directive holds until the bracket around it closes, and keeps the borrow checker content:
//! `$(let A sort)`, `$(mut A sort)`, `$(hide A)`, `$(freeze A)`, `$(freeze)` for all variables,
//! `$(loop A)`, `$(block A)`, and `$(closure)`, which no jump may leave.
//!
//! `«this¦that»` is `this` under the attribute and `that` in the oracle.
//! A slice always has an element, and a `Vec` two.

/// Rules that are `masked` let lanes take different branches. The others may split a batch up.
pub struct Rules {
    pub masked: &'static str,
    pub others: &'static str,
}

pub const EXPRESSIONS: Rules = Rules {
    masked: "
        6 => ($e + $e)
        4 => ($e - $e)
        12 => ($e * $e)
        2 => ($k * $e)
        1 => (-$e)
        2 => ($e / ($r.abs() + $k))
        1 A:float => ($e / ($A * $A + $k) + $r / ($A * $A + $k))
        3 => $e.sin()
        1 => $e.cos()
        1 => $e.tanh()
        1 => $e.sin().exp()
        1 => ($e.abs() + $k).sqrt()
        1 => ($r.abs() + $k).powf($e.cos())
        1 => $e.powi(2)
        1 => $e.max($e)
        1 => $e.min($e)
        1 => $e.clamp(-$k, $k)
        1 => $e.mul_add($e, $e)
        1 => («¦Dual::from»($i as f64) * $e)
        3 => (if $c { $e } else { $e })
        1 A:new => ({ let $A = $e; $(let A float) if $A > $k { $A.ln() * $A.sqrt() } else { $e } })
        3 => ({ $s $e })
        2 A:mutfloat => ($A * { $A = $e; $r } + $A)
        1 => (match $i % 3 { 0 => $e, 1 => $r, _ => $e })
        1 A:new => ('$A: { $(block A) if $c { break '$A $e; } $s $e })
        1 A:seq B:new => $A.iter().map(|&$B| { $(closure) $(freeze A) $(let B float) $e }).sum::<Float>()
        1 A:seq B:new C:new => ({ $(freeze A) $A.iter().rev().fold($r, |$B, &$C| { $(closure) $(let B float) $(let C float) $B.sin() * $C + $e }) })
        1 A:seq B:seq => $A.iter().zip($B.iter().skip(1)).map(|(p, q)| *p * *q).sum::<Float>()
        1 A:seq B:new => $A.windows(2).map(|$B| { $(closure) $(freeze A) $(let B slice) $B[1] * $e }).sum::<Float>()
        1 A:new => (0..$i % 3).map(|$A| { $(closure) $(let A count) $e }).product::<Float>()
        1 A:new B:new => ({ $(freeze) let $A = |$B: Float| { $(closure) $(let B float) $B * $e }; $A($e) - $A($r) })
        1 A:body => $A.energy()
        1 A:seq => weigh(&$A[..])
        2 A:seq B:array => relay(&$A[..], &$B)
        2 A:seq B:seq => $A.iter().map(|p| $B.iter().map(|q| (*p - *q) * *q).sum::<Float>().sin()).sum::<Float>()
        2 A:seq => ({ let at = ($r.abs() * $k)«¦.whole()» as usize; $A[at % $A.len()] })
        3 A:new => ({ let $A = $x; $(let A count) $e * $r + «¦Dual::from»($A as f64) })
        1 A:seq B:new => ({ let bound = $r; match $A.iter().position(|p| *p > bound) { Some($B) => { $(let B count) $A[$B] * $e } None => $e } })
        8 F:pure => $F($e, $e)
    ",
    others: "
        1 A:seq B:new => ({ $(freeze) $A.iter().copied().filter(|&$B| { $(closure) $(let B float) $B > $e }).map(|p| p * $r).sum::<Float>() })
        1 A:seq => ({ $(freeze) $A.iter().take_while(|p| **p < $r + $k).enumerate().map(|(at, p)| «¦Dual::from»(at as f64) + *p * *p).sum::<Float>() })
        1 A:seq => $A.iter().scan($r, |held, p| { *held = held.sin() * *p; Some(*held) }).step_by(2).sum::<Float>()
        1 A:seq => $A.iter().copied().find(|p| *p > $k).unwrap_or($r)
        1 A:seq => $A.iter().copied().fold($r, Float::max)
        1 A:seq => $A.get($i).map_or($r, |p| *p * $r)
        1 A:seq => $A.chunks(2).map(|p| p[0] * p[p.len() - 1]).sum::<Float>()
        1 A:new => (match $e { $A if $A > $k => { $(let A float) $A * $e } _ => $e })
        1 A:mutfloat B:new C:new => ({ $(freeze) let mut $B = |$C: Float| { $(closure) $(let C float) $A = $A.sin() * $C + $e; $A }; $(hide A) $B($e) * $B($r) })
        1 A:new => ({ $(freeze) twice(|$A| { $(closure) $(let A float) $A * $e }, $e) })
        1 A:mutfloat => ({ $(hide A) std::mem::replace(&mut $A, $e) })
        1 A:mutbody => ({ $(hide A) $A.kick($e) })
        1 => ({ let one = «¦Dual::from»(1.0_f64); let mut still = Body { mass: one, at: [one, one], tag: 0 }; still.kick(halve($e, $i % 3)); still.at[0] })
        1 => root_of_gap($e, $e).unwrap_or($r)
        2 A:option => $A.map_or($r, |p| p * $r)
        8 F:inplace A:mutseq => ({ $(hide A) $F(&mut $A[..], $e) })
        8 F:lender A:mutfloat B:mutbody => ({ $(hide A) $(hide B) $F(&mut $A, &mut $B, $i) })
    ",
};

pub const CONDITIONS: Rules = Rules {
    masked: "
        5 => $r > $k
        4 => $e < $r
        2 => $r«¦.clone()» >= $e
        3 => $i % 2 == 0
        1 => ($c && $c)
        1 => ($c || $c)
        1 => !($c)
    ",
    others: "
        1 A:seq => $A.iter().any(|p| *p > $r + $k)
    ",
};

pub const DECLARATIONS: Rules = Rules {
    masked: "
        6 A:any => let mut $A = $e; $(mut A float)
        1 A:any => let mut $A: Float = $k; $(mut A float)
        1 A:any => let mut $A = [$l, $k, $k]; $(mut A array)
        2 A:any => let $A = $e; $(let A float)
        4 A:any => let $A = $x; $(let A count)
        3 A:any => let mut $A = [$e, $r, $k]; $(mut A array)
        1 A:any => let mut $A = [$e; 3]; $(mut A array)
        1 A:any => let mut $A = [[$r, $k], [$r, $e]]; $(mut A grid)
        2 A:any => let mut $A = ($e, $r); $(mut A pair)
        2 A:any => let mut $A = Body { mass: $e, at: [$r, $r], tag: $i }; $(mut A body)
        1 A:any B:array => let mut $A = $B.to_vec(); $(mut A vec)
        1 A:any => let mut $A = vec![$e, $r]; $(mut A vec)
        1 A:any B:array => let mut $A = $B; $(mut A array)
        1 A:any B:body => let mut $A = Body { mass: $r, ..$B }; $(mut A body)
        1 A:any B:new C:pair => let (mut $A, $B) = $C; $(mut A float) $(let B float)
        1 A:any B:new C:array => let [$B, _, mut $A] = $C; $(mut A float) $(let B float)
    ",
    others: "
        1 A:any => let mut $A = vec![$l; 2 + $i % 2]; $(mut A vec)
        1 A:any B:array C:new => let mut $A: Vec<Float> = $B.iter().map(|&$C| { $(closure) $(freeze B) $(let C float) $C * $e }).collect(); $(mut A vec)
        1 A:any B:new => let mut $A: [Float; 3] = std::array::from_fn(|$B| { $(closure) $(let B count) $e }); $(mut A array)
        1 A:any => let mut $A = if $c { Some($e) } else { None }; $(mut A option)
        1 A:any => let mut $A = $i; $(mut A count)
        1 A:any => let mut $A = if $c { ($e, $r) } else { ($r, $k) }; $(mut A pair)
    ",
};

pub const STATEMENTS: Rules = Rules {
    masked: "
        10 => $w = $e;
        12 => $u;
        6 => if $c { $s }
        4 => if $c { $s } else { $s }
        8 => if $c { $j }
        3 => if $c { $s $j }
        5 A:new B:new => '$A: for $B in 0..2 + $i % 2 { $(loop A) $(let B count) $s }
        1 A:new B:new => '$A: for $B in (1..=3_usize).rev() { $(loop A) $(let B count) $s }
        2 A:new B:new C:seq => '$A: for &$B in $C.iter() { $(loop A) $(freeze C) $(let B float) $s }
        2 A:new B:new C:mutseq => '$A: for $B in $C.iter_mut() { $(loop A) $(hide C) $(mut B reference) *$B = *$B * $e; $s }
        2 A:new => { let $A = &mut $w; *$A = $A.sin() * *$A; }
        2 A:new B:mutfloat => { let $A = &mut $B; $(hide B) $(mut A reference) $s }
        2 A:new B:mutseq => { let from = $i % $B.len(); let $A = &mut $B[from..]; $(hide B) $(mut A slice) $A[0] = $e; $s }
        1 A:new B:mutbody => { let $A = &mut $B.at; $(hide B) $(mut A slice) $s }
        1 A:new B:new C:mutarray => { let ($A, $B) = $C.split_at_mut(1); $(hide C) $(mut A slice) $(mut B slice) $A[0] = $B[1] * $e; $s }
        1 => ($w, $w) = ($e, $r);
        1 => match $i % 3 { 0 => { $s } 1 => {} _ => { $s } }
        4 A:new => { let $A = $x; $(let A count) $s }
        2 A:new => { let $A = $x; $(let A count) $u; if $A % 2 == 0 { $j } $s }
        1 A:new B:seq => let bound = $r; let Some($A) = $B.iter().position(|p| *p < bound) else { $j }; $(let A count) $s
        1 A:new => { let $A; if $c { $A = $e; } else { $A = $r; } $(let A float) $u; }
    ",
    others: "
        3 A:new B:new => { let mut $B = 0_usize; '$A: while $B < 3 && { $(closure) $c } { $B += 1; $(loop A) $(let B count) $s } }
        2 A:new B:new => { let mut $B = 0_usize; $w = '$A: loop { $(block A) $B += 1; $(let B count) if $B > 2 || $c { break '$A $e; } $s }; }
        3 A:new => { «#[checkpoint(2)]¦» for $A in 0..3 + $i % 3 { $(closure) $(let A count) $s } }
        4 A:mutvec => if $A.len() < 6 { $(freeze A) $A.push($e); }
        3 A:mutvec B:new => if $A.len() > 2 { let $B = $A.pop().unwrap(); $(let B float) $w = $B * $e; }
        1 A:mutvec => $A.truncate(2 + $i % 2);
        1 A:mutvec => { let value = $e; $A.insert(1, value); $w = $A.remove(0); }
        1 A:mutvec => $A = vec![$r, $e];
        1 A:mutseq => { let (from, to) = ($i % $A.len(), $i % $A.len()); $A.swap(from, to); }
        1 A:mutseq => $A.reverse();
        1 A:mutseq => $A.rotate_left(1);
        1 A:mutseq => $A.sort_by(|p, q| p.total_cmp(q));
        1 A:mutseq => { let value = $e; $A[1..].fill(value); }
        1 A:mutseq B:new => $A.iter_mut().for_each(|$B| { $(closure) $(hide A) $(mut B reference) $u; });
        1 A:mutseq B:seq => for (p, q) in $A.iter_mut().zip($B.iter()) { *p = *p * *q; }
        2 A:mutarray => $A = [$A[2], $e, $A[0]];
        1 A:mutarray B:array => $A = $B;
        1 A:mutgrid => $A[$i % 2] = $A[$i % 2];
        2 A:mutpair => $A = ($A.1, $e);
        1 A:mutbody B:body => $A = $B;
        1 A:mutbody => $A = $A + Body { mass: $r, at: [$k, $r], tag: 1 };
        1 A:mutfloat B:mutfloat => std::mem::swap(&mut $A, &mut $B);
        3 A:mutcount => $A = ($A + $i) % 5;
        2 A:mutcount B:mutarray => $B[{ $A += 1; $A % 3 }] = $B[$A % 3] * $r;
        2 A:mutoption => $A = if $c { None } else { Some($e) };
        2 A:option B:new => if let Some($B) = $A { $(let B float) $s }
        2 A:option B:new => let Some($B) = $A else { $j }; $(let B float)
    ",
};

/// Integers that differ between lanes.
pub const LOOK_UPS: Rules = Rules {
    masked: "
        4 => (($r.abs() * $k + $k)«¦.whole()» as usize % 4)
        2 => (if $c { 1_usize } else { $i })
        2 => ({ let bound = $r; [-0.3, 0.2, 0.6, 1.1].partition_point(|p: &f64| «¦Dual::from»(*p) < bound) })
        1 => ({ let bound = $r; match [0.1, 0.5, 0.9].binary_search_by(|p: &f64| «¦Dual::from»(*p).total_cmp(&bound)) { Ok(at) => at, Err(at) => at + 1 } })
        2 A:seq => ({ let bound = $r; $A.iter().position(|p| *p > bound).unwrap_or($i) })
        2 A:seq => ({ let mut at = 0_usize; while at + 1 < $A.len() && $A[at] < $r { at += 1; } at })
        1 A:seq => ({ let bound = $r; $A.iter().filter(|p| **p > bound).count() })
    ",
    others: "
        1 => ({ let mut at = $i; if $c { at += 1; $s } at })
    ",
};

/// A program's helper, if it has one, is called `g`. The first word is its sort.
pub const HELPERS: [&str; 3] = [
    "pure fn g(mut a: Float, b: Float) -> Float { $(mut a float) $(let b float) $s $t }",
    "inplace fn g(a: &mut [Float], mut b: Float) -> Float { $(mut a slice) $(mut b float) $s $e }",
    "lender fn g(a: &mut Float, b: &mut Body, n: usize) -> Float { $(mut a reference) $(mut b lentbody) $(let n count) $s $e }",
];

pub const ENTRY: &str = "pub fn f(x: &[Float], n: usize) -> Float { $(let x slice) $(let n count) \
    let mut y = x[1]; $(mut y float) $d $d $s $s $t }";
