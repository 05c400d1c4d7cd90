//! The names that may be used at one point of a random program.

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub sort: String,
    pub mutable: bool,
}

impl Variable {
    /// Whether it suits a rule's need, such as `vec` or `mutseq`.
    pub fn is(&self, need: &str) -> bool {
        match need.strip_prefix("mut") {
            Some(sort) => self.mutable && self.is(sort),
            None if need == "seq" => matches!(self.sort.as_str(), "array" | "slice" | "vec"),
            None => self.sort == need,
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.sort.as_str(), "pure" | "inplace" | "lender")
    }

    /// Templates for the floats in it.
    pub fn places(&self, written: bool) -> &'static [&'static str] {
        match self.sort.as_str() {
            "float" => &["$A"],
            "reference" => &["(*$A)"],
            "array" => &["$A[0]", "$A[1]", "$A[2]", "$A[$i % 3]"],
            // Rust cannot ask a `Vec` its length in the index of an element that it writes.
            "vec" if written => &["$A[0]", "$A[1]", "$A[$i % 2]"],
            "slice" | "vec" => &["$A[0]", "$A[$A.len() - 1]", "$A[$i % $A.len()]"],
            "grid" => &["$A[0][1]", "$A[$i % 2][$i % 2]"],
            "pair" => &["$A.0", "$A.1"],
            "body" | "lentbody" => &["$A.mass", "$A.at[0]", "$A.at[$i % 2]"],
            _ => &[],
        }
    }

    /// A template for a float that depends on all those in it.
    pub fn digest(&self) -> Option<&'static str> {
        match self.sort.as_str() {
            "array" | "slice" | "vec" => Some("weigh(&$A[..])"),
            "grid" => Some("$A[0][1] * $A[1][0] - $A[1][1]"),
            "pair" => Some("$A.0 * $A.1"),
            "body" => Some("$A.energy()"),
            "option" => Some("$A.unwrap_or($k)"),
            _ => self.places(false).first().copied(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// Templates for the jumps that can be made from here.
    pub jumps: Vec<String>,
}

impl Scope {
    /// Carries out a directive whose letters have been replaced by names.
    pub fn direct(&mut self, verb: &str, name: Option<&str>, sort: Option<&str>) {
        match (verb, name, sort) {
            ("let" | "mut", Some(name), Some(sort)) => {
                self.direct("hide", Some(name), None);
                self.variables.push(Variable {
                    name: name.to_owned(),
                    sort: sort.to_owned(),
                    mutable: verb == "mut",
                });
            }
            ("hide", Some(name), _) => self.variables.retain(|known| known.name != name),
            ("freeze", ..) => {
                for known in &mut self.variables {
                    known.mutable &= name.is_some_and(|name| name != known.name);
                }
            }
            ("closure", ..) => self.jumps.clear(),
            ("block", ..) => self.forget_unlabelled_jumps(),
            ("loop", Some(label), _) => {
                self.forget_unlabelled_jumps();
                for jump in ["break", "continue"] {
                    self.jumps.push(format!("{jump};"));
                    self.jumps.push(format!("{jump} '{label};"));
                }
            }
            _ => panic!("the grammar has an unknown directive, `{verb}`"),
        }
    }

    fn forget_unlabelled_jumps(&mut self) {
        self.jumps.retain(|jump| jump.contains(' '));
    }
}
