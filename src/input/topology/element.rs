//! The tree that XML and GML files are read into.

use std::borrow::Cow;

use super::attributes::Attributes;
use crate::input::limits;

/// An XML element, or a GML key with its value. XML attributes are children too.
#[derive(Debug, Default)]
pub(super) struct Element<'a> {
    /// Without a namespace prefix.
    pub(super) name: Cow<'a, str>,
    pub(super) text: Cow<'a, str>,
    pub(super) children: Vec<Element<'a>>,
    pub(super) line: usize,
}

impl<'a> Element<'a> {
    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name.eq_ignore_ascii_case(name))
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    /// The text of the first child of this name.
    pub(super) fn value(&self, name: &str) -> Option<&str> {
        self.child(name).map(|child| child.text.trim())
    }

    /// The first element of this name at any depth below, for which `wanted` holds.
    pub(super) fn descendant(&self, name: &str, wanted: fn(&Self) -> bool) -> Option<&Self> {
        self.children.iter().find_map(|child| match child.name == name && wanted(child) {
            true => Some(child),
            false => child.descendant(name, wanted),
        })
    }

    pub(super) fn attributes(&self) -> Attributes<'_> {
        Attributes(self.children.iter().map(|it| ((*it.name).into(), (*it.text).into())).collect())
    }

    /// A link's two ends, which are empty where it lacks one.
    pub(super) fn ends(&self) -> [&str; 2] {
        ["source", "target"].map(|end| self.value(end).unwrap_or_default())
    }
}

/// A tree under construction, kept within the limits.
#[derive(Default)]
pub(super) struct Tree<'a> {
    top: Element<'a>,
    open: Vec<Element<'a>>,
    count: usize,
}

impl<'a> Tree<'a> {
    /// The innermost open element.
    pub(super) fn current(&mut self) -> &mut Element<'a> {
        self.open.last_mut().unwrap_or(&mut self.top)
    }

    pub(super) fn open(&mut self, name: Cow<'a, str>, line: usize) -> Result<(), String> {
        self.open.push(Element { name, line, ..Element::default() });
        self.count += 1;
        limits::ELEMENTS.check(self.count).and(limits::check_depth(self.open.len()))
    }

    /// Closes the innermost element, if one is open.
    pub(super) fn close(&mut self) -> Option<()> {
        let mut element = self.open.pop()?;
        element.children.shrink_to_fit();
        self.current().children.push(element);
        Some(())
    }

    pub(super) fn leaf(
        &mut self,
        name: Cow<'a, str>,
        text: Cow<'a, str>,
        line: usize,
    ) -> Result<(), String> {
        self.open(name, line)?;
        self.current().text = text;
        self.close();
        Ok(())
    }

    /// A nameless element that holds the file's outermost ones.
    pub(super) fn finish(self) -> Result<Element<'a>, String> {
        match self.open.last() {
            None => Ok(self.top),
            Some(Element { name, line, .. }) => {
                Err(format!("the file ends inside the \"{name}\" of line {line}; is it cut short?"))
            }
        }
    }
}
