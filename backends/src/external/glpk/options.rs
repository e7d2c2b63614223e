//! The switches of `glpsol`, as options: `cuts=true` is `--cuts`.

use super::NAME;
use crate::Error;
use crate::options::{self, Given, Guards, given};

const SWITCHES: &[&str] = &[
    "simplex", "scale", "noscale", "primal", "dual", "std", "adv", "bib", "steep", "nosteep",
    "relax", "norelax", "flip", "nopresol", "exact", "xcheck", "first", "last", "mostf", "drtom",
    "pcost", "dfs", "bfs", "bestp", "bestb", "nointopt", "fpump", "gomory", "mir", "cover",
    "clique", "cuts", "luf", "btf", "ft", "cbg", "cgr", "nord", "qmd", "amd", "symamd",
];

const GUARDS: Guards = &[
    (&["presol", "intopt", "binarize", "nomip", "interior", "minisat"], options::PROOF),
    (&["objbnd"], options::OBJECTIVE),
    (&["min", "max"], options::PROOF),
    (&["mps", "freemps", "lp", "glp", "mincost", "maxflow", "cnf"], options::PROCESS),
    (&["math", "model", "data", "display", "seed", "name", "hide"], options::PROCESS),
    (&["check", "read", "write", "output", "use", "ini", "log", "ranges"], options::PROCESS),
    (&["wmps", "wfreemps", "wlp", "wglp", "wcnf", "help", "version"], options::PROCESS),
];

#[derive(Default)]
pub(super) struct Switches {
    pub(super) arguments: Vec<String>,
    /// In seconds. It is kept apart, since the shorter of it and the caller's counts.
    pub(super) time_limit: Option<u32>,
    pub(super) has_gap: bool,
}

impl Switches {
    pub(super) fn new(options: &[(String, String)]) -> Result<Self, Error> {
        let mut switches = Self::default();
        given(NAME, options).try_for_each(|option| switches.add(option))?;
        let has = |switch| switches.arguments.iter().any(|it| it == switch);
        if has("--btf") && has("--ft") {
            return Err(Error::Request(format!(
                "{NAME}'s options \"btf\" and \"ft\" exclude each other"
            )));
        }
        // Its usual update cannot go with that factorisation, and a later switch overrides this.
        if has("--btf") {
            switches.arguments.insert(0, "--cbg".to_owned());
        }
        Ok(switches)
    }

    fn add(&mut self, option: Given<'_>) -> Result<(), Error> {
        option.pass(GUARDS, option.name)?;
        let switch = format!("--{}", option.name);
        let count = || match option.whole()? {
            count @ 1..=2_000_000 => Ok::<u32, _>(count),
            _ => Err(option.bad_value("expected a whole number from 1 to 2,000,000")),
        };
        match option.name {
            "tmlim" => self.time_limit = Some(count()?),
            "memlim" | "proxy" => self.arguments.extend([switch, count()?.to_string()]),
            "mipgap" => {
                let gap = Some(option.number()?).filter(|gap| (0.0..f64::INFINITY).contains(gap));
                let gap = gap.ok_or_else(|| option.bad_value("expected a number from 0 up"))?;
                self.arguments.extend([switch, gap.to_string()]);
                self.has_gap = true;
            }
            "nopresol" | "nointopt" if !option.flag()? => {
                return Err(option.guarded(options::PROOF));
            }
            // These are on unless they are turned off.
            "scale" | "steep" | "relax" if !option.flag()? => {
                self.arguments.push(format!("--no{}", option.name));
            }
            name if SWITCHES.contains(&name) => {
                self.arguments.extend(option.flag()?.then_some(switch))
            }
            _ => return Err(option.unknown()),
        }
        Ok(())
    }
}
