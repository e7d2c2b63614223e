//! The one definition of each option.
//!
//! An option is a field of [`Scenario`](crate::input::Scenario) or [`Request`](crate::Request) with
//! a `#[key]` attribute. Its flag and help, its key in a study file and its keyword in Python all
//! follow from that field.

mod form;
mod naming;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub(crate) use self::form::{Choice, Choices, Form, Kind, Parser};
pub(crate) use self::naming::as_flags;

/// The part of the work that an option belongs to. A command takes the options of its stages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Input,
    Variant,
    Method,
    Solver,
}

/// Options that stand together in the help.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) stage: Stage,
    pub(crate) heading: &'static str,
}

impl Group {
    pub(crate) const MONEY: Self =
        Self::of(Stage::Input, "Money, growth and rules (these also apply to an instance file)");
    pub(crate) const DRAWN: Self = Self::of(Stage::Input, "Drawn scenario");
    pub(crate) const OWN: Self = Self::of(Stage::Input, "Own data");
    pub(crate) const LOGS: Self = Self::of(Stage::Input, "Access logs");
    pub(crate) const IGP: Self =
        Self::of(Stage::Input, "The network as it runs (these imply igp routing)");
    pub(crate) const YEARS: Self = Self::of(Stage::Input, "Years (these imply igp routing too)");
    /// It bears on how an input is read.
    pub(crate) const ROUTING: Self = Self::of(Stage::Input, Self::VARIANT.heading);
    pub(crate) const VARIANT: Self = Self::of(Stage::Variant, "What to solve");
    pub(crate) const METHOD: Self = Self::of(Stage::Method, "Solving");
    pub(crate) const SOLVER: Self = Self::of(Stage::Solver, "Solving");

    const fn of(stage: Stage, heading: &'static str) -> Self {
        Self { stage, heading }
    }
}

/// An option as its users see it.
pub(crate) struct About {
    /// Its name, then any others that it answers to.
    pub(crate) names: &'static [&'static str],
    /// Its field's documentation.
    pub(crate) help: &'static str,
    pub(crate) group: Group,
    pub(crate) kind: Kind,
    pub(crate) placeholder: &'static str,
    pub(crate) choices: fn() -> Vec<Choice>,
    /// Whether each use adds a value.
    pub(crate) repeats: bool,
}

impl About {
    pub(crate) const fn new<V, F: Field<V>>(
        names: &'static [&'static str],
        help: &'static str,
        group: Group,
        form: &Form<V>,
    ) -> Self {
        let Form { kind, placeholder, choices, .. } = *form;
        let help = help.trim_ascii();
        Self { names, help, group, kind, placeholder, choices, repeats: F::REPEATS }
    }

    pub(crate) fn name(&self) -> &'static str {
        self.names[0]
    }
}

/// An option, and how it is kept in a `T`.
pub(crate) struct Key<T> {
    pub(crate) about: About,
    /// Takes in a value, whose paths start from a folder. The error says what is wrong with it.
    pub(crate) set: fn(&mut T, &OsStr, &Path) -> Result<(), String>,
    pub(crate) differs: fn(&T, &T) -> bool,
    /// What is wrong with a value that a program has put in the field.
    pub(crate) complaint: fn(&T) -> Option<String>,
    /// The files that its values name.
    pub(crate) files: fn(&T) -> Vec<PathBuf>,
}

impl<T: Default> Key<T> {
    pub(crate) fn is_given(&self, options: &T) -> bool {
        (self.differs)(options, &T::default())
    }
}

/// A field that holds values of type `V`: always one, at most one, or any number.
pub(crate) trait Field<V> {
    const REPEATS: bool = false;

    fn take_in(&mut self, value: V);
    fn values(&self) -> &[V];
}

impl<V> Field<V> for V {
    fn take_in(&mut self, value: V) {
        *self = value;
    }

    fn values(&self) -> &[V] {
        std::slice::from_ref(self)
    }
}

impl<V> Field<V> for Option<V> {
    fn take_in(&mut self, value: V) {
        *self = Some(value);
    }

    fn values(&self) -> &[V] {
        self.as_slice()
    }
}

impl<V> Field<V> for Vec<V> {
    const REPEATS: bool = true;

    fn take_in(&mut self, value: V) {
        self.push(value);
    }

    fn values(&self) -> &[V] {
        self
    }
}

/// The [`Key`] of one field, which may be a field of a field.
macro_rules! key {
    ($names:expr, $help:expr, $group:ident, $form:expr, $($field:ident).+: $type:ty) => {
        $crate::keys::Key {
            about: $crate::keys::About::new::<_, $type>(
                $names,
                $help,
                $crate::keys::Group::$group,
                &$form,
            ),
            set: |options, text, folder| $form.set(&mut options.$($field).+, text, folder),
            differs: |one, other| one.$($field).+ != other.$($field).+,
            complaint: |options| $form.complaint($names[0], &options.$($field).+),
            files: |options| $form.files(&options.$($field).+),
        }
    };
}

/// Defines a struct, and its `KEYS`: one for each field with `#[key(GROUP, FORM)]`. The option has
/// the field's name, unless names follow the form.
macro_rules! with_keys {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {$(
            $(#[doc = $help:literal])+
            $(#[key($($key:tt)+)])?
            pub $field:ident: $type:ty,
        )*}
    ) => {
        $(#[$attribute])*
        pub struct $name {$(
            $(#[doc = $help])+
            pub $field: $type,
        )*}

        impl $name {
            const KEYS: &[Option<$crate::keys::Key<Self>>] =
                &[$($crate::keys::with_keys!(@key $field, $type, concat!($($help),+), [$($($key)+)?])),*];

            pub(crate) fn keys() -> impl Iterator<Item = &'static $crate::keys::Key<Self>> + Clone {
                Self::KEYS.iter().flatten()
            }
        }
    };
    (@key $field:ident, $type:ty, $help:expr, []) => { None };
    (@key $field:ident, $type:ty, $help:expr, [$group:ident, $form:expr]) => {
        Some($crate::keys::key!(&[stringify!($field)], $help, $group, $form, $field: $type))
    };
    (@key $field:ident, $type:ty, $help:expr, [$group:ident, $form:expr, $($names:literal),+]) => {
        Some($crate::keys::key!(&[$($names),+], $help, $group, $form, $field: $type))
    };
}

pub(crate) use {key, with_keys};
