//! Names, kept as a family and a few small indices until somebody asks to read them.

use std::fmt;

use rustc_hash::FxHashMap;

/// A piece of text that indexes a family, such as the `Paris` in `open(Paris)`.
///
/// It belongs to the model whose [`label`](crate::Model::label) made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(u32);

impl Label {
    /// The label's position among those of its model.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a new column or row is called: `"budget"`, or a family's member as `("flow", [from, to])`.
pub trait Key {
    /// The family, or the whole name when there are no indices.
    fn family(&self) -> &str;
    /// The indices within the family.
    fn indices(&self) -> &[Label] {
        &[]
    }
}

impl Key for &str {
    fn family(&self) -> &str {
        self
    }
}

impl Key for String {
    fn family(&self) -> &str {
        self
    }
}

impl<I: AsRef<[Label]>> Key for (&str, I) {
    fn family(&self) -> &str {
        self.0
    }
    fn indices(&self) -> &[Label] {
        self.1.as_ref()
    }
}

/// The name of a column or row. It prints as `family` or `family(index,index)`.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    texts: &'a Texts,
    family: &'a str,
    indices: &'a [Label],
}

impl<'a> Name<'a> {
    /// The family, or the whole name when there are no indices.
    #[inline]
    pub fn family(self) -> &'a str {
        self.family
    }

    /// The indices within the family; [`Model::label_text`](crate::Model::label_text) reads them.
    #[inline]
    pub fn indices(self) -> &'a [Label] {
        self.indices
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.family)?;
        for (position, &label) in self.indices.iter().enumerate() {
            f.write_str(if position == 0 { "(" } else { "," })?;
            f.write_str(self.texts.get(label))?;
        }
        f.write_str(if self.indices.is_empty() { "" } else { ")" })
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}

/// The text of every label and family, end to end in one string.
#[derive(Debug, Clone, Default)]
pub(crate) struct Texts {
    text: String,
    ends: Vec<usize>,
    known: FxHashMap<Box<str>, Label>,
}

impl Texts {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, label: Label) -> &str {
        let start = label.index().checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[label.index()]]
    }

    pub(crate) fn intern(&mut self, text: &str) -> Label {
        if let Some(&label) = self.known.get(text) {
            return label;
        }
        let label = self.push(text);
        self.known.insert(text.into(), label);
        label
    }

    fn push(&mut self, text: &str) -> Label {
        let label = Label(u32::try_from(self.ends.len()).expect("fewer than 2^32 names"));
        self.text.push_str(text);
        self.ends.push(self.text.len());
        label
    }

    pub(crate) fn name_of<'a>(&'a self, key: &'a impl Key) -> Name<'a> {
        Name { texts: self, family: key.family(), indices: key.indices() }
    }
}

/// Consecutive entries of one family, or consecutive entries with plain names.
#[derive(Debug, Clone, Copy)]
struct Run {
    first_entry: usize,
    first_label: usize,
    /// `None` for plain names, whose one label is the name itself.
    family: Option<Label>,
    arity: usize,
}

/// The names of all columns, or of all rows.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    runs: Vec<Run>,
    labels: Vec<Label>,
    len: usize,
    /// The family and number of indices of the last run.
    last_kind: (String, Option<usize>),
}

impl Names {
    /// Room that stays unused is never touched, so it costs only addresses.
    pub(crate) fn reserve(&mut self, entries: usize) {
        const USUAL_ARITY: usize = 4;
        self.labels.reserve(entries.saturating_mul(USUAL_ARITY));
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, texts: &mut Texts, key: &impl Key) {
        let (family, indices) = (key.family(), key.indices());
        let (last_family, last_arity) = &self.last_kind;
        let same_family = || last_family == family;
        if *last_arity != Some(indices.len()) || !indices.is_empty() && !same_family() {
            self.start_run(texts, family, indices.len());
        }
        if indices.is_empty() {
            self.labels.push(texts.push(family));
        }
        self.labels.extend(indices.iter().map(|label| Label(label.0)));
        self.len += 1;
    }

    #[cold]
    fn start_run(&mut self, texts: &mut Texts, family: &str, arity: usize) {
        family.clone_into(&mut self.last_kind.0);
        self.last_kind.1 = Some(arity);
        self.runs.push(Run {
            first_entry: self.len,
            first_label: self.labels.len(),
            family: (arity > 0).then(|| texts.intern(family)),
            arity: arity.max(1),
        });
    }

    #[inline]
    pub(crate) fn get<'a>(&'a self, texts: &'a Texts, entry: usize) -> Name<'a> {
        let run = self.runs[self.runs.partition_point(|run| run.first_entry <= entry) - 1];
        let start = run.first_label + (entry - run.first_entry) * run.arity;
        let labels = &self.labels[start..start + run.arity];
        match run.family {
            Some(family) => Name { texts, family: texts.get(family), indices: labels },
            None => Name { texts, family: texts.get(labels[0]), indices: &[] },
        }
    }
}
