//! GML: keys, each with a number, a string or a bracketed list of more.

use std::borrow::Cow;

use html_escape::decode_html_entities;

use super::Topology;
use super::builder::{Builder, Direction};
use super::element::{Element, Tree};
use super::nodes::{guess_degrees, point};
use crate::input::error::{Error, Findings};
use crate::text::quoted;

/// It opens with `graph [`, after a few keys such as `Creator`.
pub(super) fn recognises(text: &str) -> bool {
    let head: Vec<Token> = Tokens { rest: text, line: 1 }.take(32).map(|(_, it)| it).collect();
    head.chunks(2).any(
        |pair| matches!(pair, [Token::Word(key), Token::Open] if key.eq_ignore_ascii_case("graph")),
    )
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let mut tokens = Tokens { rest: text, line: 1 };
    let top = parse(&mut tokens).map_err(|message| found.stop(tokens.line, message))?;
    let mut graphs = top.all("graph");
    let graph = graphs.next().ok_or_else(|| found.stop(None, "there is no graph"))?;
    if let Some(second) = graphs.next() {
        found.add(second.line, "this is a second graph; a file may hold only one");
    }
    let direction = |element: &Element<'_>| Some(Direction::of(element.value("directed")? == "1"));
    let usual = direction(graph).unwrap_or(Direction::Undirected);
    let mut builder = Builder::new(found, usual);
    let creator = graph.value("Creator").or(top.value("Creator")).unwrap_or_default();
    // Gephi draws with `y` upward.
    let downward = if creator.starts_with("Gephi") { -1.0 } else { 1.0 };
    let mut nodes = Vec::new();
    for element in graph.all("node").filter(|node| node.value("isGroup") != Some("1")) {
        let attributes = element.attributes();
        let mut node = attributes.node();
        let drawn = element.child("graphics").and_then(|it| point(it.value("x"), it.value("y")));
        node.position = drawn.map(|[x, y]| [x, downward * y]).or(node.position);
        nodes.push((element, drawn.is_none() && attributes.pos().is_some(), node));
    }
    guess_degrees(nodes.iter_mut().filter(|(_, by_pos, _)| *by_pos).map(|(_, _, node)| node));
    for (element, _, node) in nodes {
        builder.node(element.line, element.value("id").unwrap_or_default(), node)?;
    }
    let units = graph.attributes().units();
    for edge in graph.all("edge") {
        let mut attributes = edge.attributes();
        // That is Gephi's word for a weight.
        attributes.0.extend(edge.value("value").map(|value| ("weight".into(), value.into())));
        let terms = attributes.terms(&units, edge.line, &mut builder);
        builder.direction = direction(edge).unwrap_or(usual);
        builder.link(edge.line, edge.ends(), terms)?;
    }
    builder.finish("GML")
}

fn parse<'a>(tokens: &mut Tokens<'a>) -> Result<Element<'a>, String> {
    const UNCLOSED: &str = "a string that starts here has no closing quote";
    let mut tree = Tree::default();
    while let Some((line, token)) = tokens.next() {
        let key = match token {
            Token::Word(key) if key.starts_with(|it: char| it.is_alphabetic() || it == '_') => key,
            Token::Word(text) | Token::String(text) => {
                return Err(format!("expected a key, but found {}", quoted(text)));
            }
            Token::Close if tree.close().is_some() => continue,
            Token::Close => return Err("this \"]\" closes nothing".to_owned()),
            Token::Open => return Err("expected a key before \"[\"".to_owned()),
            Token::Unclosed => return Err(UNCLOSED.to_owned()),
        };
        match tokens.next().map(|(_, value)| value) {
            Some(Token::Open) => tree.open(key.into(), line)?,
            Some(Token::Word(word)) => tree.leaf(key.into(), word.into(), line)?,
            Some(Token::String(text)) => tree.leaf(key.into(), unescaped(text), line)?,
            Some(Token::Unclosed) => return Err(UNCLOSED.to_owned()),
            Some(Token::Close) | None => return Err(format!("{} has no value", quoted(key))),
        }
    }
    tree.finish()
}

/// Strings use HTML's entities, but real files also hold a bare `&`.
fn unescaped(text: &str) -> Cow<'_, str> {
    let Some((plain, rest)) = text.split_once('&') else { return text.into() };
    let pieces = rest.split('&').map(|it| decode_html_entities(&format!("&{it}")).into_owned());
    std::iter::once(plain.to_owned()).chain(pieces).collect::<String>().into()
}

enum Token<'a> {
    Word(&'a str),
    String(&'a str),
    Unclosed,
    Open,
    Close,
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn advance_to(&mut self, end: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(end).unwrap_or(self.rest.len()))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, Token<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        self.advance_to(|it| !it.is_whitespace());
        while self.rest.starts_with('#') {
            self.advance_to(|it| it == '\n');
            self.advance_to(|it| !it.is_whitespace());
        }
        let line = self.line;
        let (token, length) = match self.rest.chars().next()? {
            '[' => (Token::Open, 1),
            ']' => (Token::Close, 1),
            '"' => match self.rest[1..].split_once('"') {
                Some((text, _)) => (Token::String(text), text.len() + 2),
                None => (Token::Unclosed, 1),
            },
            _ => (Token::Word(self.advance_to(|it| it.is_whitespace() || "[]\"".contains(it))), 0),
        };
        self.advance(length);
        Some((line, token))
    }
}
