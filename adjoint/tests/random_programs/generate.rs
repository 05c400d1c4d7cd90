//! Turns a seed into a program, by expanding the grammar's templates.

use std::collections::BTreeMap;

use crate::grammar::{self, Rules};
use crate::random::Random;
use crate::scope::{Scope, Variable};

/// One program in two spellings. Since rustc runs both, the oracle has Rust's own semantics.
pub struct Program {
    pub annotated: String,
    /// The same code without the attribute, over dual numbers.
    pub oracle: String,
}

impl Program {
    pub fn from_seed(seed: u64) -> Self {
        let mut random = Random(seed);
        let mut generator = Generator {
            only_masked: random.below(5) < 2,
            random,
            scope: Scope::default(),
            fuel: 0,
            depth: 0,
            names: 0,
        };
        Self::from_text(&generator.program())
    }

    pub fn from_text(text: &str) -> Self {
        let spell = |side: usize, float: &str| {
            let pieces = text.split(['«', '¦', '»']).enumerate();
            let kept = pieces.filter(|(at, _)| at % 3 == 0 || at % 3 == side);
            let code: String = kept.map(|(_, piece)| piece).collect();
            code.replace("Float", float)
        };
        Self {
            annotated: spell(1, "f64"),
            oracle: spell(2, "Dual"),
        }
    }
}

/// The name that each letter of a rule stands for.
type Bindings = BTreeMap<&'static str, String>;

struct Generator {
    random: Random,
    scope: Scope,
    only_masked: bool,
    /// How many more rules may be applied before only leaves are left.
    fuel: usize,
    /// How many expressions are open.
    depth: usize,
    names: usize,
}

impl Generator {
    fn program(&mut self) -> String {
        let mut text = "use super::*;\n".to_owned();
        self.scope.jumps.push("return $e;".to_owned());
        if self.random.below(4) == 0 {
            let choices = if self.only_masked { 1 } else { 3 };
            let helper = self.random.pick(&grammar::HELPERS[..choices]);
            let (sort, template) = helper.split_once(' ').unwrap();
            text += &self.function(template, 6);
            self.scope.direct("let", Some("g"), Some(sort));
        }
        let fuel = 8 + self.random.below(14);
        text + &self.function(grammar::ENTRY, fuel)
    }

    fn function(&mut self, template: &'static str, fuel: usize) -> String {
        self.fuel = fuel;
        format!(
            "«#[adjoint]¦»\n{}\n",
            self.expand(template, &Bindings::new())
        )
    }

    fn expand(&mut self, template: &str, bound: &Bindings) -> String {
        let (mut text, mut outer) = (String::new(), Vec::new());
        let mut rest = template.chars();
        while let Some(symbol) = rest.next() {
            match symbol {
                '$' => {
                    match rest.next().unwrap() {
                        '(' => {
                            let words: String = rest.by_ref().take_while(|&c| c != ')').collect();
                            self.direct(&words, bound);
                        }
                        name @ 'A'..='Z' => text += &bound[name.to_string().as_str()],
                        hole => text += &self.fill(hole),
                    }
                    continue;
                }
                '{' => outer.push(self.scope.clone()),
                '}' => self.scope = outer.pop().unwrap(),
                _ => {}
            }
            text.push(symbol);
        }
        text
    }

    fn direct(&mut self, directive: &str, bound: &Bindings) {
        let mut words = directive.split(' ');
        let verb = words.next().unwrap();
        let name = words.next();
        let name = name.map(|name| bound.get(name).map_or(name, String::as_str));
        self.scope.direct(verb, name, words.next());
    }

    fn fill(&mut self, hole: char) -> String {
        match hole {
            'e' => self.expression(),
            'c' => self
                .apply(&grammar::CONDITIONS)
                .unwrap_or_else(|| self.text("$r > $k")),
            'd' => self.declaration().unwrap_or_default(),
            's' => self.statements(),
            'i' => self.integer(),
            'x' => self
                .apply(&grammar::LOOK_UPS)
                .unwrap_or_else(|| self.integer()),
            'k' => self.literal(""),
            'l' => self.literal("_f64"),
            'r' => self.place(false).unwrap_or_else(|| self.fill('l')),
            'w' => self.place(true).expect("the rule was checked for `$w`"),
            'j' => {
                let jump = self.random.pick(&self.scope.jumps).clone();
                self.text(&jump)
            }
            'u' => self.update(),
            't' => self.total(),
            _ => panic!("the grammar has an unknown hole, `${hole}`"),
        }
    }

    fn text(&mut self, template: &str) -> String {
        self.expand(template, &Bindings::new())
    }

    fn text_about(&mut self, variable: &Variable, template: &str) -> String {
        self.expand(template, &Bindings::from([("A", variable.name.clone())]))
    }

    /// Expands one of the rules that can be used here, unless the fuel has run out.
    fn apply(&mut self, rules: &Rules) -> Option<String> {
        self.fuel = self.fuel.checked_sub(1)?;
        let others = if self.only_masked { "" } else { rules.others };
        let lines = rules.masked.lines().chain(others.lines());
        let mut usable = Vec::new();
        for (head, template) in lines.filter_map(|line| line.split_once(" => ")) {
            let mut words = head.split_whitespace();
            let weight = words.next().unwrap().parse().unwrap();
            if let Some(bound) = self.bind(words).filter(|_| self.can_fill(template)) {
                usable.extend(std::iter::repeat_n((template, bound), weight));
            }
        }
        let (template, bound) = self.random.pick(&usable);
        self.names += 3;
        Some(self.expand(template, bound))
    }

    fn bind(&mut self, needs: impl Iterator<Item = &'static str>) -> Option<Bindings> {
        let mut bound = Bindings::new();
        for (letter, need) in needs.filter_map(|need| need.split_once(':')) {
            let shadows = need == "any" && self.random.below(5) == 0;
            let name = if matches!(need, "new" | "any") && !shadows {
                format!("v{}", self.names + bound.len())
            } else {
                let is_free = |known: &Variable| !bound.values().any(|name| *name == known.name);
                let suits = |known: &Variable| known.is(need) || shadows && !known.is_function();
                self.variable(|known| suits(known) && is_free(known))?.name
            };
            bound.insert(letter, name);
        }
        Some(bound)
    }

    fn can_fill(&mut self, template: &str) -> bool {
        let writes = template.contains("$w") || template.contains("$u");
        let jumps = template.contains("$j");
        (!writes || self.holder(true).is_some()) && !(jumps && self.scope.jumps.is_empty())
    }

    fn variable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let suitable: Vec<_> = self.scope.variables.iter().filter(|v| suits(v)).collect();
        (!suitable.is_empty()).then(|| (*self.random.pick(&suitable)).clone())
    }

    fn holder(&mut self, written: bool) -> Option<Variable> {
        self.variable(|known| !known.places(written).is_empty() && (known.mutable || !written))
    }

    fn place(&mut self, written: bool) -> Option<String> {
        let holder = self.holder(written)?;
        let template = self.random.pick(holder.places(written));
        Some(self.text_about(&holder, template))
    }

    fn expression(&mut self) -> String {
        self.depth += 1;
        let nests = self.random.below(self.depth * self.depth + 1) == 0;
        let compound = nests.then(|| self.apply(&grammar::EXPRESSIONS)).flatten();
        self.depth -= 1;
        compound.unwrap_or_else(|| match self.random.below(10) {
            0 => self.fill('l'),
            _ => self.fill('r'),
        })
    }

    fn declaration(&mut self) -> Option<String> {
        self.apply(&grammar::DECLARATIONS)
    }

    fn statements(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..=self.random.below(3) {
            let statement = match self.random.below(7) {
                0 => self.declaration(),
                _ => self.apply(&grammar::STATEMENTS),
            };
            text += &statement.map_or_else(String::new, |line| format!("\n{line}"));
        }
        if text.is_empty() && self.can_fill("$u") {
            text = self.text("$u;");
        }
        text + "\n"
    }

    /// For `f64`, but not for a type with overloaded operators, the right side is evaluated first.
    fn update(&mut self) -> String {
        let operator = self.random.pick(&["+=", "-=", "*=", "*="]);
        self.text(&format!("«¦update!(»$w«¦,» {operator}«¦,» $e«¦)»"))
    }

    fn literal(&mut self, suffix: &str) -> String {
        let value = (11 + self.random.below(130)) as f64 / 100.0;
        format!("«¦Dual::from(»{value:?}{suffix}«¦)»")
    }

    fn integer(&mut self) -> String {
        let constant = self.random.below(3);
        match self.variable(|known| known.is("count")) {
            Some(count) if constant == 0 => count.name,
            Some(count) => format!("({} + {constant})", count.name),
            None => format!("{constant}_usize"),
        }
    }

    fn total(&mut self) -> String {
        let mut text = self.text("$r * $r");
        for variable in self.scope.variables.clone() {
            if let Some(digest) = variable.digest().filter(|_| variable.mutable)
                && self.random.below(8) > 0
            {
                text += &format!(" + {}", self.text_about(&variable, digest));
            }
        }
        text
    }
}
