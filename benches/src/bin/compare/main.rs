//! Compares slipring with its peers. `docs/performance.md` describes the method.

mod budget;
mod instructions;
mod options;
mod rounds;
mod rows;

use budget::Budget;
use options::Options;
use slipring_report::{Result, Results, chart, tables};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{fs, panic, thread};

fn main() -> ExitCode {
    // A failed check would leave the other ends of its channel waiting.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        report(info);
        std::process::exit(1)
    }));
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("compare: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let options = Options::parse()?;
    let cores = thread::available_parallelism()?.get();
    if options.list {
        for row in chosen(&options, cores)? {
            let names: Vec<_> = row.contenders.iter().map(|each| each.name).collect();
            println!("{:52} {}", row.name, names.join(", "));
        }
        return Ok(());
    }
    if instructions::is_child() {
        instructions::run_marked(&chosen(&options, cores)?);
        return Ok(());
    }
    let mut results = if !options.from.is_empty() {
        merge(&options)?
    } else if options.instructions {
        let mut results = no_results(cores);
        results.rows = instructions::count(&chosen(&options, cores)?)?;
        for row in &results.rows {
            println!("{}", tables::detail(row));
        }
        results
    } else {
        measure(&options, cores)?
    };
    // Partial runs may come in any order.
    let order = rows::all(results.cores);
    results.rows.sort_by_cached_key(|row| {
        let place = order.iter().position(|known| known.name == row.name);
        place.unwrap_or(order.len())
    });
    print!("{}", tables::summary(&results));
    save(&options.json, |path| results.write(path))?;
    save(&options.markdown, |path| {
        Ok(fs::write(path, tables::full(&results))?)
    })?;
    save(&options.chart, |path| chart::ratios(&results, path))?;
    save(&options.headline, |path| chart::headline(&results, path))?;
    save(&options.latency, |path| chart::latency(&results, path))?;
    save(&options.scaling, |path| chart::scaling(&results, path))
}

fn chosen(options: &Options, cores: usize) -> Result<Vec<rows::Row>> {
    let mut rows = rows::all(cores);
    options.choose(&mut rows, |row| &row.name)?;
    if let Some(path) = &options.unsettled {
        let earlier = read(path)?;
        rows.retain(|row| earlier.row(&row.name).is_some_and(|row| row.is_unsettled()));
    }
    if options.instructions {
        rows.retain(instructions::can_count);
        if rows.is_empty() {
            return Err("none of these rows runs on one thread: see --instructions --list".into());
        }
    }
    options.check_only(
        rows.iter()
            .flat_map(|row| &row.contenders)
            .map(|each| each.name),
    )?;
    rows.retain_mut(|row| {
        row.contenders.retain(|each| options.admits(each.name));
        !row.contenders.is_empty()
    });
    Ok(rows)
}

fn no_results(cores: usize) -> Results {
    Results {
        processor: processor().unwrap_or_else(|| std::env::consts::ARCH.into()),
        cores,
        clock_cost: None,
        rows: Vec::new(),
    }
}

fn measure(options: &Options, cores: usize) -> Result<Results> {
    /// A contender that hangs or fails ends the program, and only so much of the run is then lost.
    const SAVE_EACH: Duration = Duration::from_secs(15);
    let (mut rows, mut results) = (chosen(options, cores)?, no_results(cores));
    results.clock_cost = Some(slipring_harness::clock::cost());
    if let Some(path) = options
        .json
        .as_ref()
        .filter(|path| options.resume && path.exists())
    {
        results.merge(read(path)?)?;
        rows.retain(|row| results.rows.iter().all(|done| done.name != row.name));
    }
    let (mut budget, mut saved) = (Budget::new(options.budget, &rows), Instant::now());
    for row in &rows {
        let row = rounds::measure(row, options.rounds, options.count, budget.allow(row));
        println!("{}", tables::detail(&row));
        results.rows.push(row);
        if saved.elapsed() > SAVE_EACH {
            save(&options.json, |path| results.write(path))?;
            saved = Instant::now();
        }
    }
    Ok(results)
}

fn read(path: &Path) -> Result<Results> {
    Ok(Results::read(path).map_err(|error| format!("{}: {error}", path.display()))?)
}

fn merge(options: &Options) -> Result<Results> {
    let mut results = read(&options.from[0])?;
    for path in &options.from[1..] {
        results.merge(read(path)?)?;
    }
    options.choose(&mut results.rows, |row| &row.name)?;
    let entries = results.rows.iter().flat_map(|row| &row.entries);
    options.check_only(entries.map(|each| each.name.as_str()))?;
    for row in &mut results.rows {
        row.entries.retain(|each| options.admits(&each.name));
    }
    Ok(results)
}

fn save(path: &Option<impl AsRef<Path>>, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let Some(path) = path.as_ref().map(AsRef::as_ref) else {
        return Ok(());
    };
    write(path).map_err(|error| format!("{}: {error}", path.display()).into())
}

fn processor() -> Option<String> {
    let info = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().into())
}
