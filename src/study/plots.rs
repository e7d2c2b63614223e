//! Chooses what a study's plots show, and draws them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use super::measures::{Measure, Plot, Unit};
use super::summary::{Estimate, Summary};
use super::{Key, Study};
use crate::report::chart::{Axis, Chart, Point, Series};
use crate::text::{counted, printable, rounded};

/// Past this many panels per measure, the rest are left to the tables.
pub(super) const MOST_PANELS: usize = 48;
const MOST_SERIES: usize = 6;
/// Values spread over more than this ratio get a logarithmic axis.
const WIDE_RANGE: f64 = 50.0;

/// One key runs along the x axis, one may give the series, and the other swept keys give panels.
pub(super) struct Arrangement<'a> {
    study: &'a Study,
    x: usize,
    series: Option<usize>,
    panel_keys: Vec<usize>,
    /// The cases of each panel.
    pub(super) panels: Vec<Vec<usize>>,
}

impl<'a> Arrangement<'a> {
    pub(super) fn new(study: &'a Study) -> Self {
        let keys = &study.sweep.keys;
        let size = |key: usize| keys[key].choices.len();
        let mut swept: Vec<_> = (0..keys.len()).filter(|&key| size(key) > 1).collect();
        let scale = |key: usize| numbers(&keys[key]).map_or(0, |values| values.len());
        let suits_x = |&key: &usize| (scale(key) > 2, key == 0 && scale(key) < 3, scale(key));
        let x = swept.iter().copied().min_by_key(|key| Reverse(suits_x(key))).unwrap_or(0);
        swept.retain(|&key| key != x);
        // The method is the last key, so it gives the series when it is swept.
        let series = swept.iter().copied().rfind(|&key| size(key) <= MOST_SERIES);
        swept.retain(|&key| Some(key) != series);
        let mut panels = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for (position, case) in study.cases.iter().enumerate() {
            let panel = swept.iter().map(|&key| case.choices[key]).collect();
            panels.entry(panel).or_default().push(position);
        }
        Self { study, x, series, panel_keys: swept, panels: panels.into_values().collect() }
    }

    /// A panel's settings in words, such as `abilene, alpha 0.8`.
    pub(super) fn caption(&self, panel: usize) -> String {
        let settings = self.panel_keys.iter().map(|&key| self.setting(self.panels[panel][0], key));
        settings.collect::<Vec<_>>().join(", ")
    }

    /// `None` where there is nothing to show.
    pub(super) fn chart(
        &self,
        summary: &Summary,
        measure: &Measure,
        panel: usize,
    ) -> Option<Chart> {
        let (x, places) = self.x_axis();
        let place = |case: usize| places[self.study.cases[case].choices[self.x]];
        let mut cases = self.panels[panel].clone();
        cases.sort_by(|&a, &b| place(a).total_cmp(&place(b)));
        let look = |case: usize| self.series.map_or(0, |key| self.study.cases[case].choices[key]);
        let mut series = BTreeMap::new();
        for &case in &cases {
            let Some(estimate) = summary.estimate(case, measure.name) else { continue };
            let name = self.series.map(|key| self.setting(case, key)).unwrap_or_default();
            let point = self.point(case, place(case), measure, estimate);
            let fresh = Series { name, look: look(case), points: Vec::new() };
            series.entry(look(case)).or_insert(fresh).points.push(point);
        }
        // One line can stand for the IP network only if the series share their networks.
        let by_method = self.series.is_none_or(|key| self.study.sweep.keys[key].name == "method");
        let ip_level: Vec<_> = cases
            .iter()
            .filter(|&&case| measure.plot == Plot::BesideIp && by_method && look(case) == 0)
            .filter_map(|&case| Some((place(case), summary.estimate(case, "ip_cost")?.mean)))
            .collect();
        let points = series.values().flat_map(|series| &series.points);
        let heights = points.flat_map(|point| match (measure.unit, point.interval) {
            (Unit::Seconds, _) | (_, None) => [point.y; 2],
            (_, Some((_, high))) => [point.y, high],
        });
        let heights: Vec<_> = heights.chain(ip_level.iter().map(|&(_, y)| y)).collect();
        let axis = if measure.unit == Unit::Seconds { Axis::logarithmic } else { Axis::linear };
        (!series.is_empty()).then(|| Chart {
            title: [self.caption(panel)].into_iter().filter(|line| !line.is_empty()).collect(),
            x,
            y: axis(measure.title, &heights, |value| measure.unit.write(value)),
            series: series.into_values().collect(),
            reference: (!ip_level.is_empty()).then(|| ("IP network".to_owned(), ip_level)),
            threshold: None,
        })
    }

    /// The axis, and the place on it of each of its key's values.
    fn x_axis(&self) -> (Axis, Vec<f64>) {
        let key = &self.study.sweep.keys[self.x];
        let name = key.name.replace('_', " ");
        let Some(values) = numbers(key).filter(|values| values.len() > 2) else {
            let names: Vec<_> = key.choices.iter().map(|it| short(key, &it.text)).collect();
            return (Axis::named(&name, &names), (0..names.len()).map(|at| at as f64).collect());
        };
        let suffix = if key.choices[0].text.ends_with('x') { "x" } else { "" };
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let wide = least > 0.0 && values.iter().any(|&value| value > WIDE_RANGE * least);
        let axis = if wide { Axis::logarithmic } else { Axis::linear };
        (axis(&name, &values, |value| rounded(value) + suffix), values)
    }

    fn point(&self, case: usize, x: f64, measure: &Measure, estimate: Estimate) -> Point {
        let Estimate { count, mean, margin, .. } = estimate;
        let keys = [self.x].into_iter().chain(self.series);
        let settings: Vec<_> = keys.map(|key| self.setting(case, key)).collect();
        let spread = margin.map(|margin| format!(" ± {}", measure.unit.write(margin)));
        let value = measure.unit.write(mean) + &spread.unwrap_or_default();
        let runs = counted(count, "run");
        Point {
            x,
            y: mean,
            interval: margin.map(|margin| (mean - margin, mean + margin)),
            hollow: false,
            tip: format!("{}\n{}: {value}\nMean of {runs}", settings.join(", "), measure.title),
        }
    }

    fn setting(&self, case: usize, position: usize) -> String {
        let key = &self.study.sweep.keys[position];
        let value = short(key, self.study.value(case, position));
        match key.name.as_str() {
            "topology" | "method" => value,
            name => format!("{} {value}", name.replace('_', " ")),
        }
    }
}

/// A key's values, if all are numbers in one unit.
fn numbers(key: &Key) -> Option<Vec<f64>> {
    let all = |suffix: &str| {
        let number =
            |text: &str| text.strip_suffix(suffix)?.parse().ok().filter(|it: &f64| it.is_finite());
        key.choices.iter().map(|choice| number(&choice.text)).collect::<Option<Vec<_>>>()
    };
    all("").or_else(|| all("x"))
}

/// A topology goes by its file's stem, unless another has the same one.
fn short<'a>(key: &'a Key, value: &'a str) -> String {
    let stem =
        |text: &'a str| Path::new(text).file_stem().and_then(|stem| stem.to_str()).unwrap_or(text);
    let alike = key.choices.iter().filter(|choice| stem(&choice.text) == stem(value));
    let shortens = key.name == "topology" && alike.count() == 1;
    printable(if shortens { stem(value) } else { value }).into_owned()
}
