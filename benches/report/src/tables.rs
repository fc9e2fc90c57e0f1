//! The tables: one for each row as it finishes, and all of them in Markdown.

use crate::ratio::{Ratio, Spread};
use crate::{CONTROL, Entry, Results, Row, US};

const BEHIND: &str = "falls behind";

/// The figures of every contender in a row, and its ratios.
pub fn detail(row: &Row) -> String {
    let mut lines = vec![match Spread::of(row.word_trips.iter().copied()) {
        Some(trips) => format!(
            "{} (word trip {:.0}..{:.0} ns)",
            row.name, trips.least, trips.most
        ),
        None => row.name.clone(),
    }];
    let unit = match row.parts()[0] {
        "instructions" => "instructions each",
        _ => "ns each",
    };
    lines.push(format!(
        "  {:20} {:>12} {:>25} {:>12} {:>10}",
        unit, "median", "least..most", "CPU", "count"
    ));
    for entry in &row.entries {
        let Some(Spread { least, most, .. }) = entry.spread() else {
            continue;
        };
        let (name, figure, cpu, count) = (&entry.name, entry.median(), entry.cpu(), entry.count);
        let range = format!("{least:.2}..{most:.2}");
        let mut line = format!("  {name:20} {figure:12.2} {range:>25} {cpu:12.2} {count:10}");
        if let Some(p99) = entry.p99() {
            line += &format!("  p99 {p99:.0}");
        }
        if !entry.keeps_up() {
            line += &format!("  {BEHIND}");
        }
        if !entry.counted {
            line += &format!("  {}", not_counted(entry));
        }
        lines.push(line);
    }
    if let Some(best) = row.against_best() {
        let ratios = [vec![named(&best, row.target.must)], others(row)].concat();
        lines.push(format!("  {}", ratios.join("; ")));
    }
    if let Some(ratio) = row.against(CONTROL) {
        let rounds = ratio.spread.rounds;
        lines.push(format!("  control {} after {rounds} rounds", control(row)));
    }
    if let Some([near, far]) = near_and_far(row) {
        lines.push(format!("  near {near}; far {far}"));
    }
    lines.join("\n") + "\n"
}

/// A line for each row, but a grid for the latencies and for the guards.
pub fn summary(results: &Results) -> String {
    let mut text = String::new();
    for (table, title) in [
        ("everyday", "Everyday use"),
        ("floods", "Floods"),
        ("one-to-many", "One to many"),
        ("ports", "Ports from tokio"),
        ("sweep", "Thread counts"),
    ] {
        text += &section(title, list(results.table(table)));
    }
    for (table, title) in [("latency", "Latency"), ("guards", "Guards")] {
        let grids = ["raw", "blocking", "async"].map(|facade| grid(results, table, facade));
        text += &section(title, grids.concat());
    }
    text + &section("Instructions", instructions(results))
}

/// The legend, the summary, a line for each latency and guard, and the median of every contender.
pub fn full(results: &Results) -> String {
    let medians = results.rows.iter().map(|row| {
        let figure = |entry: &Entry| match entry.p99() {
            _ if !entry.keeps_up() => format!("{} {BEHIND}", entry.name),
            Some(p99) => format!("{} {:.0} ({p99:.0})", entry.name, entry.median()),
            None => format!("{} {:.2}", entry.name, entry.median()),
        };
        let figures: Vec<_> = row.entries.iter().map(figure).collect();
        vec![row.name.clone(), figures.join(", ")]
    });
    [
        heading(results),
        include_str!("legend.md").into(),
        summary(results),
        section("Each latency", latencies(results)),
        section("Each guard", list(results.table("guards"))),
        section(
            "Every contender",
            markdown(
                &["Row", "Medians, and any 99th percentiles in brackets"],
                medians,
            ),
        ),
    ]
    .concat()
}

fn heading(results: &Results) -> String {
    let mut text = format!(
        "# Results\n\nWritten by `compare` on {}.\n",
        results.machine()
    );
    let controls = results
        .rows
        .iter()
        .filter(|row| row.parts()[0] != "instructions");
    let controls = controls.filter_map(|row| row.against(CONTROL));
    if let Some(rounds) = Spread::of(controls.map(|ratio| ratio.spread.rounds as f64)) {
        let unsettled = results.rows.iter().filter(|row| row.is_unsettled()).count();
        text += &format!(
            "The {} rows that have a control ran for {} to {} rounds, and {unsettled} of them are unsettled.\n",
            rounds.rounds, rounds.least, rounds.most
        );
    }
    if let Some(cost) = results.clock_cost {
        text += &format!(
            "A reading of the clock takes {cost:.0} ns, and each latency includes about that much.\n"
        );
    }
    text + "\n"
}

fn section(title: &str, body: String) -> String {
    if body.is_empty() {
        body
    } else {
        format!("\n## {title}\n{body}")
    }
}

/// A table, or nothing if it has no lines.
fn markdown(header: &[&str], lines: impl Iterator<Item = Vec<String>>) -> String {
    let body: String = lines
        .map(|cells| format!("| {} |\n", cells.join(" | ")))
        .collect();
    if body.is_empty() {
        return body;
    }
    format!(
        "\n| {} |\n|{}\n{body}",
        header.join(" | "),
        " --- |".repeat(header.len())
    )
}

/// The median ratio, in bold if it falls short.
fn marked(ratio: &Ratio<'_>, must: Option<f64>) -> String {
    match ratio.spread.median {
        median if must.is_some_and(|must| median < must) => format!("**{median:.2}**"),
        median => format!("{median:.2}"),
    }
}

fn named(ratio: &Ratio<'_>, must: Option<f64>) -> String {
    let note = match must {
        Some(must) => format!(" (must {must:.2})"),
        None if !ratio.peer.counted => format!(" ({})", not_counted(ratio.peer)),
        None => String::new(),
    };
    format!("{} {}{note}", marked(ratio, must), ratio.peer.name)
}

fn not_counted(peer: &Entry) -> String {
    match &peer.caveat {
        Some(caveat) => format!("not counted: {caveat}"),
        None => "not counted".into(),
    }
}

/// The ratio to the best peer, or else who keeps up with the rate.
fn verdict(row: &Row) -> Option<String> {
    let ours = row.entry(US)?;
    Some(match (ours.keeps_up(), row.against_best()) {
        (true, Some(best)) if misses_a_bar(row) => format!("**{:.2}**", best.spread.median),
        (true, Some(best)) => marked(&best, row.target.must),
        (false, Some(_)) => format!("**{BEHIND}**"),
        _ if !row.peers().any(|peer| peer.counted) => return None,
        (true, None) => "only slipring keeps up".into(),
        (false, None) => "none keeps up".into(),
    })
}

/// Whether the row falls short of its "must" against a peer that it names.
fn misses_a_bar(row: &Row) -> bool {
    row.target
        .bars
        .iter()
        .any(|bar| match (row.against(&bar.peer), bar.must) {
            (Some(ratio), Some(must)) => ratio.spread.median < must,
            _ => false,
        })
}

/// The ratio to the control, and whether that leaves the row unsettled.
fn control(row: &Row) -> String {
    match row.against(CONTROL) {
        Some(ratio) if row.is_unsettled() => format!("{:.2}, unsettled", ratio.spread.median),
        Some(ratio) => format!("{:.2}", ratio.spread.median),
        None => String::new(),
    }
}

fn number(value: Option<f64>) -> String {
    value.map(|value| format!("{value:.2}")).unwrap_or_default()
}

/// The ratios to the peers that the row names, and to a faster one that is not counted.
fn others(row: &Row) -> Vec<String> {
    let bars = &row.target.bars;
    let unnamed = |ratio: &Ratio<'_>| bars.iter().all(|bar| bar.peer != ratio.peer.name);
    let uncounted = row.against_uncounted().filter(unnamed);
    (bars.iter())
        .filter_map(|bar| Some(named(&row.against(&bar.peer)?, bar.must)))
        .chain(uncounted.map(|ratio| named(&ratio, None)))
        .collect()
}

fn near_and_far(row: &Row) -> Option<[String; 2]> {
    let cell = |ratio: Ratio<'_>| {
        let figure = marked(&ratio, row.target.must);
        format!("{figure} {} (n={})", ratio.peer.name, ratio.spread.rounds)
    };
    Some(row.near_and_far()?.map(cell))
}

fn list<'a>(rows: impl Iterator<Item = &'a Row>) -> String {
    let header = [
        "Row",
        "slipring, ns",
        "Best peer",
        "Its ns",
        "Ratio",
        "Spread",
        "Control",
        "Must",
        "Goal",
        "Other ratios",
        "Near",
        "Far",
    ];
    let line = |row: &Row| {
        let (best, [_, topic, kind]) = (row.against_best()?, row.parts());
        let [near, far] = near_and_far(row).unwrap_or_default();
        Some(vec![
            format!("{topic}/{kind}"),
            number(Some(row.entry(US)?.median())),
            best.peer.name.clone(),
            number(Some(best.peer.median())),
            marked(&best, row.target.must),
            format!("{:.2} to {:.2}", best.spread.least, best.spread.most),
            control(row),
            number(row.target.must),
            number(row.target.goal),
            others(row).join(", "),
            near,
            far,
        ])
    };
    markdown(&header, rows.filter_map(line))
}

fn latencies(results: &Results) -> String {
    let header = [
        "Row",
        "slipring, ns",
        "Its p99",
        "Best peer",
        "Its ns",
        "Its p99",
        "Ratio",
        "Control",
        "Must",
        "Peers that fall behind",
    ];
    let figures = |entry: &Entry| match entry.p99() {
        Some(p99) if entry.keeps_up() => [format!("{:.0}", entry.median()), format!("{p99:.0}")],
        _ => [BEHIND.into(), String::new()],
    };
    let line = |row: &Row| {
        let [_, topic, kind] = row.parts();
        let best = row.against_best().map(|ratio| ratio.peer);
        let behind = row.peers().filter(|peer| !peer.keeps_up());
        let mut cells = vec![format!("{topic}/{kind}")];
        cells.extend(figures(row.entry(US)?));
        cells.push(best.map(|peer| peer.name.clone()).unwrap_or_default());
        cells.extend(best.map(figures).unwrap_or_default());
        cells.extend([
            verdict(row).unwrap_or_default(),
            control(row),
            number(row.target.must),
            Vec::from_iter(behind.map(|peer| &*peer.name)).join(", "),
        ]);
        Some(cells)
    };
    markdown(&header, results.table("latency").filter_map(line))
}

fn instructions(results: &Results) -> String {
    let header = [
        "Row",
        "slipring",
        "Best peer",
        "Its count",
        "Ratio",
        "Other ratios",
    ];
    let line = |row: &Row| {
        let (best, [_, topic, kind]) = (row.against_best()?, row.parts());
        Some(vec![
            format!("{topic}/{kind}"),
            format!("{:.0}", row.entry(US)?.median()),
            best.peer.name.clone(),
            format!("{:.0}", best.peer.median()),
            marked(&best, None),
            others(row).join(", "),
        ])
    };
    markdown(&header, results.table("instructions").filter_map(line))
}

/// One facade's part of a table: a line for each topic, and a column for each kind.
fn grid(results: &Results, table: &str, facade: &str) -> String {
    let prefix = format!("{facade}-");
    let cells: Vec<_> = (results.table(table))
        .filter_map(|row| {
            let [_, topic, kind] = row.parts();
            let doubt = if row.is_unsettled() { " ?" } else { "" };
            Some((topic, kind.strip_prefix(&prefix)?, verdict(row)? + doubt))
        })
        .collect();
    let kinds = distinct(cells.iter().map(|cell| cell.1));
    let line = |topic: &str| {
        let at = |&kind: &&str| {
            let cell = cells.iter().find(|cell| (cell.0, cell.1) == (topic, kind));
            cell.map(|cell| cell.2.clone()).unwrap_or_default()
        };
        [topic.to_owned()]
            .into_iter()
            .chain(kinds.iter().map(at))
            .collect()
    };
    let topics = distinct(cells.iter().map(|cell| cell.0));
    markdown(
        &[&[facade], &kinds[..]].concat(),
        topics.into_iter().map(line),
    )
}

/// Each name once, in the order in which they first appear.
pub(crate) fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = Vec::new();
    for name in names {
        if !seen.contains(&name) {
            seen.push(name);
        }
    }
    seen
}
