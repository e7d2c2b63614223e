//! Tells a log's wrappers and format from its first lines, by trying each reader on them.

use std::sync::LazyLock;

use super::address::shown;
use super::columns::LogColumns;
use super::entry::{Entry, Kind};
use super::format::{self, LogFormat};
use super::layout::{Locator, Wanted};
use super::reader::{Format, Reader, tidied};
use super::split::{JsonLines, Pattern, Patterned, Table, W3c};
use super::wrapper::{Layer, Peeled, Wrapper};
use crate::text::{option, setting};

/// A file may start with a cut line or some noise, but not with more than this.
const LINES_TRIED: usize = 1000;
const MOST_WRAPPERS: usize = 3;

const COMMON: &str = "the common log format: host ident user [time] \"request\" status bytes";
const ENVOY: &str = "Envoy's format: [time] \"request\" status flags received sent …";
const PASTED: &str = "the format that was given";

/// The formats whose lines do not name their fields, each with what a user is told to expect. A
/// line may go on after any of them.
const BUILT_IN: [(&str, &str); 6] = [
    // LanCache's is the common one, with the host after it.
    (
        COMMON,
        r#"[$cache] $remote_addr / $proxies [$time_local] "$request" $status $body_bytes_sent "$referer" "$agent" "$hit" "$host""#,
    ),
    (COMMON, r#"$clf_preamble[$time_local]$anything"$request" $status $body_bytes_sent"#),
    // Istio's has more fields before the bytes.
    (
        ENVOY,
        r#"[$start_time] "$request" $status $flags "$failure" $received $bytes_sent $durations "$x_forwarded_for" "$agent" "$id" "$authority" ""#,
    ),
    (
        ENVOY,
        r#"[$start_time] "$request" $status $flags $received $bytes_sent $durations "$x_forwarded_for" "$agent" "$id" "$authority" ""#,
    ),
    (
        "HAProxy's HTTP format: client [time] frontend backend/server timers status bytes … \"request\"",
        r#"$remote_addr [$time_local] $frontend $backend/$server $t1/$t2/$t3/$t4/$t5 $status $bytes_sent $more "$request""#,
    ),
    (
        "Squid's format: time elapsed client result/status bytes method URL",
        "$msec  $elapsed $remote_addr $result/$status $bytes_sent $request_method $url",
    ),
];

static PATTERNS: LazyLock<[(&str, Pattern); BUILT_IN.len()]> = LazyLock::new(|| {
    BUILT_IN.map(|(expected, text)| (expected, format::pattern(text).expect("it is tested")))
});

/// Why a file has no reader.
pub(super) enum Refusal {
    /// It is something else, such as a folder may hold beside its logs.
    NoLog(String),
    /// It is a log, which lacks something.
    Unusable(String),
}

pub(super) struct Detected<'a> {
    pub(super) reader: Reader<'a>,
    /// Whether a format was given, and the file is in another.
    pub(super) ignores_format: bool,
}

/// The first lines, with some wrappers taken off.
struct Sample {
    layers: Vec<Layer>,
    lines: Vec<Vec<u8>>,
}

/// How well a reader does on the first lines. Greater is better.
#[derive(Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The readable lines, less the deliveries with no bytes, which a wrong guess gives.
    plausible: usize,
    readable: usize,
    /// The lines that have the format's shape, whatever is in their fields.
    shaped: usize,
}

pub(super) fn detect<'a, 'l>(
    lines: impl Iterator<Item = &'l [u8]>,
    pasted: Option<&LogFormat>,
    wanted: Wanted<'a>,
) -> Result<Detected<'a>, Refusal> {
    let samples = samples(lines);
    let on = |sample: &Sample, format| Reader { layers: sample.layers.clone(), format };
    let patterns = |patterns: Vec<Patterned>| {
        let each = move |sample| {
            patterns.clone().into_iter().map(move |it| on(sample, Format::Pattern(it)))
        };
        samples.iter().rev().flat_map(each)
    };
    let lines = &samples[0].lines;
    if let Some(LogFormat(pattern)) = pasted {
        let forms = [false, true].map(|is_open| Patterned::new(pattern, is_open, PASTED, wanted));
        if let Some(reader) = best(patterns(forms.into()), lines) {
            return located(reader).map(|reader| Detected { reader, ignores_format: false });
        }
    }
    let detected = |reader| Detected { reader, ignores_format: pasted.is_some() };
    for sample in &samples {
        if let Some(w3c) = W3c::find(&sample.lines, wanted) {
            return Ok(detected(on(sample, Format::W3c(w3c.map_err(Refusal::Unusable)?))));
        }
    }
    let json = samples.iter().map(|sample| on(sample, Format::Json(JsonLines::new(wanted))));
    let tables = samples.iter().filter_map(|sample| {
        let table = Table::find(&sample.lines, wanted).filter(|it| it.complaint().is_none())?;
        Some(on(sample, Format::Table(table)))
    });
    let built_in = patterns(if pasted.is_none() { built_in(wanted.locator) } else { Vec::new() });
    match best(json.chain(built_in).chain(tables.clone()), lines).or_else(|| tables.clone().next())
    {
        Some(reader) => located(reader).map(detected),
        None => Err(diagnosis(&samples, pasted.is_some(), wanted)),
    }
}

/// The fields that a user names are those of other files.
fn built_in(locator: Locator) -> Vec<Patterned> {
    let unnamed = Wanted { columns: &LogColumns::default(), locator };
    PATTERNS.iter().map(|(expected, it)| Patterned::new(it, true, expected, unnamed)).collect()
}

/// Checks a pasted format before any file is read.
pub(super) fn check(LogFormat(pattern): &LogFormat, columns: &LogColumns) -> Result<(), String> {
    let wanted = Wanted { columns, locator: Locator::Nothing };
    let layout = Patterned::new(pattern, false, PASTED, wanted).layout;
    if layout.missing().is_empty() { Ok(()) } else { Err(layout.complaint(&pattern.names())) }
}

/// The lines as they are, and then with each wrapper that most of them have taken off in turn.
fn samples<'l>(lines: impl Iterator<Item = &'l [u8]>) -> Vec<Sample> {
    let lines = lines.map(tidied).filter(|line| !line.trim_ascii().is_empty()).take(LINES_TRIED);
    let mut samples =
        vec![Sample { layers: Vec::new(), lines: lines.map(<[u8]>::to_vec).collect() }];
    while let Some(Sample { layers, lines }) =
        samples.last().filter(|it| it.layers.len() < MOST_WRAPPERS)
    {
        let is_common =
            |it: &Wrapper| 2 * lines.iter().filter(|line| it.fits(line)).count() > lines.len();
        let Some(wrapper) = Wrapper::ALL.into_iter().find(is_common) else { break };
        let mut layer = Layer::new(wrapper);
        let inner = lines.iter().filter_map(|line| match layer.peel(line) {
            Peeled::Inner(inner) => Some(tidied(inner).to_vec()),
            Peeled::Unfinished => None,
            Peeled::NotWrapped => Some(line.clone()),
        });
        let layers = [&layers[..], &[Layer::new(wrapper)]].concat();
        samples.push(Sample { layers, lines: inner.collect() });
    }
    samples
}

/// The first reader that makes sense of every line, or else the first of those that do best.
fn best<'a>(readers: impl Iterator<Item = Reader<'a>>, lines: &[Vec<u8>]) -> Option<Reader<'a>> {
    let (mut best, mut best_score, mut entry) = (None, Score::default(), Entry::default());
    for reader in readers {
        let (mut trial, mut score, mut has_bytes) = (reader.clone(), Score::default(), false);
        for line in lines {
            match trial.read(line, &mut entry) {
                Ok(Kind::Nothing | Kind::OtherMessage) => {}
                Ok(kind) => {
                    has_bytes |= kind == Kind::Delivery && entry.bytes > 0;
                    score.plausible += usize::from(kind != Kind::Delivery || entry.bytes > 0);
                    score.readable += 1;
                    score.shaped += 1;
                }
                Err(flaw) => score.shaped += usize::from(flaw.is_in_fields()),
            }
        }
        if score.readable == lines.len() && has_bytes {
            return Some(reader);
        }
        if score > best_score {
            (best, best_score) = (Some(reader), score);
        }
    }
    best
}

/// Refuses a pattern that cannot tell where requests arrive, where it must.
fn located(reader: Reader<'_>) -> Result<Reader<'_>, Refusal> {
    match &reader.format {
        Format::Pattern(pattern) if pattern.layout.missing().contains(&"site") => {
            Err(Refusal::Unusable(format!(
                "its format has no site; say where its requests arrive, with {} or {}",
                setting("log", "ROUTER=FILE"),
                option("prefixes")
            )))
        }
        Format::Pattern(pattern) if pattern.layout.missing().contains(&"client") => {
            Err(Refusal::Unusable(format!(
                "its format has no client's address, which {} needs",
                option("prefixes")
            )))
        }
        _ => Ok(reader),
    }
}

/// Why no reader makes anything of these lines.
fn diagnosis(samples: &[Sample], has_format: bool, wanted: Wanted<'_>) -> Refusal {
    let innermost = &samples[samples.len() - 1].lines;
    let first = innermost.iter().find(|line| !line.starts_with(b"#")).or(innermost.first());
    let first = first.map_or(&[][..], Vec::as_slice);
    let table = Table::find(innermost, wanted);
    let complaint = table.as_ref().and_then(Table::complaint);
    if let Some(complaint) =
        complaint.clone().filter(|_| table.is_some_and(|it| it.is_of_requests()))
    {
        return Refusal::Unusable(complaint);
    }
    let is_json = |line: &&Vec<u8>| line.starts_with(b"{");
    let json = innermost.iter().rfind(is_json).and_then(|line| JsonLines::complaint(line, wanted));
    Refusal::NoLog(match json.or(complaint) {
        _ if first.contains(&0) => "it is not a text file".to_owned(),
        _ if has_format => format!("no line fits {}; the first is {}", option("log_format"), shown(first)),
        _ if matches!(first.trim_ascii(), b"[" | b"{" | [b'[', b'{', ..]) => {
            "it is one JSON document; a log has an object on each line, as `jq -c '.[]'` writes them".to_owned()
        }
        Some(complaint) => complaint,
        None => format!(
            "this is no log that icnplan knows: its first line is {}. {} describes any line, as nginx's \
             log_format or Apache's LogFormat does",
            shown(first),
            option("log_format")
        ),
    })
}
