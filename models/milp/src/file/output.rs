//! Buffered text output, with numbers that read back to the same bits.

use std::io::{self, Write};

/// How much text gathers before it goes out.
const CHUNK: usize = 1 << 16;

pub(super) struct Output<'a> {
    pub(super) text: String,
    sink: &'a mut dyn Write,
}

impl<'a> Output<'a> {
    pub(super) fn new(sink: &'a mut dyn Write) -> Self {
        Self { text: String::with_capacity(2 * CHUNK), sink }
    }

    #[inline]
    pub(super) fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    /// The shortest decimal that reads back as `value`.
    #[inline]
    pub(super) fn number(&mut self, value: f64) -> &mut Self {
        // Most numbers in most models are these three.
        match value {
            0.0 => self.put("0"),
            1.0 => self.put("1"),
            -1.0 => self.put("-1"),
            _ => {
                let mut buffer = ryu::Buffer::new();
                let digits = buffer.format(value);
                self.put(digits.strip_suffix(".0").unwrap_or(digits))
            }
        }
    }

    pub(super) fn count(&mut self, count: usize) -> &mut Self {
        self.number(count as f64)
    }

    #[inline]
    pub(super) fn end_line(&mut self) -> io::Result<()> {
        self.text.push('\n');
        if self.text.len() >= CHUNK {
            self.sink.write_all(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    pub(super) fn line(&mut self, text: &str) -> io::Result<()> {
        self.put(text).end_line()
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.sink.write_all(self.text.as_bytes())?;
        self.sink.flush()
    }
}
