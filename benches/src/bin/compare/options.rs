//! The command line.

use crate::rounds::Count;
use lexopt::prelude::*;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;
use wildmatch::WildMatch;

const USAGE: &str = "\
usage: compare [OPTION...] [NAME...]

A NAME is a table (everyday, floods, one-to-many, ports, latency, guards, sweep), a row,
a pattern with *, or else any part of a row's name. With none, all rows run.

  --list                print the rows and their contenders, and run nothing
  --only CONTENDER      leave out the other contenders; may be repeated
  --rounds N            the least rounds of each row (9); more follow while its control disagrees
  --budget SECONDS      shorten the rounds so that the run takes about this long at most (660)
  --count N             N messages a round, rounded up to divide evenly, with no calibration
  --smoke               one short round of each row, to see that it runs
  --instructions        count the instructions of the rows that run on one thread, with valgrind
  --from FILE.json      take the results from this file, and run nothing; if it is repeated,
                        a later file's rows replace an earlier one's
  --json FILE.json      write every sample, as the run goes
  --resume              keep the rows that the --json file has already, and run the others
  --unsettled FILE.json only the rows that are unsettled in this file
  --markdown FILE.md    write the full tables
  --chart FILE.svg      draw the everyday rows and the floods
  --headline FILE.svg   draw a few rows against well-known crates
  --latency FILE.svg    draw latency against rate
  --scaling FILE.svg    draw the sweep
  --docs DIRECTORY      write the tables and all four charts there";

pub struct Options {
    pub names: Vec<String>,
    pub list: bool,
    pub only: Vec<String>,
    pub rounds: usize,
    pub count: Count,
    pub budget: Duration,
    pub instructions: bool,
    pub resume: bool,
    pub unsettled: Option<PathBuf>,
    pub from: Vec<PathBuf>,
    pub json: Option<PathBuf>,
    pub markdown: Option<PathBuf>,
    pub chart: Option<PathBuf>,
    pub headline: Option<PathBuf>,
    pub latency: Option<PathBuf>,
    pub scaling: Option<PathBuf>,
}

impl Options {
    pub fn parse() -> Result<Self, lexopt::Error> {
        let mut options = Self {
            names: Vec::new(),
            list: false,
            only: Vec::new(),
            rounds: 9,
            count: Count::Calibrated,
            budget: Duration::from_secs(660),
            instructions: false,
            resume: false,
            unsettled: None,
            from: Vec::new(),
            json: None,
            markdown: None,
            chart: None,
            headline: None,
            latency: None,
            scaling: None,
        };
        let mut args = lexopt::Parser::from_env();
        while let Some(arg) = args.next()? {
            match arg {
                Value(name) => options.names.push(name.string()?),
                Long("list") => options.list = true,
                Long("only") => options.only.push(args.value()?.string()?),
                Long("rounds") => options.rounds = args.value()?.parse::<NonZero<_>>()?.get(),
                Long("count") => {
                    options.count = Count::Fixed(args.value()?.parse::<NonZero<_>>()?.get())
                }
                Long("smoke") => (options.rounds, options.count) = (1, Count::Smoke),
                Long("budget") => {
                    let seconds = args.value()?.parse::<NonZero<u32>>()?.get();
                    options.budget = Duration::from_secs(seconds.into());
                }
                Long("instructions") => options.instructions = true,
                Long("resume") => options.resume = true,
                Long("unsettled") => options.unsettled = Some(args.value()?.into()),
                Long("from") => options.from.push(args.value()?.into()),
                Long("json") => options.json = Some(args.value()?.into()),
                Long("markdown") => options.markdown = Some(args.value()?.into()),
                Long("chart") => options.chart = Some(args.value()?.into()),
                Long("scaling") => options.scaling = Some(args.value()?.into()),
                Long("headline") => options.headline = Some(args.value()?.into()),
                Long("latency") => options.latency = Some(args.value()?.into()),
                Long("docs") => {
                    let directory = PathBuf::from(args.value()?);
                    options.markdown = Some(directory.join("results.md"));
                    options.chart = Some(directory.join("ratios.svg"));
                    options.headline = Some(directory.join("headline.svg"));
                    options.latency = Some(directory.join("latency.svg"));
                    options.scaling = Some(directory.join("scaling.svg"));
                }
                Long("help") | Short('h') => {
                    println!("{USAGE}");
                    std::process::exit(0)
                }
                _ => return Err(format!("{}\n\n{USAGE}", arg.unexpected()).into()),
            }
        }
        if options.resume && options.json.is_none() {
            return Err("--resume needs --json".into());
        }
        Ok(options)
    }

    /// Keeps the rows that the names ask for.
    pub fn choose<R>(&self, rows: &mut Vec<R>, name_of: fn(&R) -> &str) -> Result<(), String> {
        let mut chosen = vec![self.names.is_empty(); rows.len()];
        for name in &self.names {
            let pattern = WildMatch::new(name);
            let exact = |row: &R| {
                pattern.matches(name_of(row)) || name_of(row).split('/').next() == Some(name)
            };
            let whole = rows.iter().any(exact);
            let fits = |row: &R| {
                if whole {
                    exact(row)
                } else {
                    name_of(row).contains(name)
                }
            };
            if !rows.iter().any(fits) {
                return Err(format!("no row is named like {name:?}: see --list"));
            }
            for (chosen, row) in chosen.iter_mut().zip(&*rows) {
                *chosen |= fits(row);
            }
        }
        let mut chosen = chosen.into_iter();
        rows.retain(|_| chosen.next() == Some(true));
        Ok(())
    }

    pub fn admits(&self, contender: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name == contender)
    }

    /// Fails if `--only` names something that is not among these contenders.
    pub fn check_only<'a>(
        &self,
        contenders: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<(), String> {
        match self
            .only
            .iter()
            .find(|name| !contenders.clone().any(|known| known == *name))
        {
            Some(name) => Err(format!("{name:?} is in none of these rows: see --list")),
            None => Ok(()),
        }
    }
}
