//! The compressed formats that any input may come in.

use std::io::{self, BufRead, Read};

use flate2::bufread::MultiGzDecoder;

use super::refusal;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Packing {
    Gzip,
    Zstd,
}

impl Packing {
    /// Tells it from a file's first four bytes.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // A file from `pzstd` opens with a frame that decoders skip.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }

    /// Reads every member of a file that was joined from several.
    pub(crate) fn unpack<'a>(self, packed: impl BufRead + 'a) -> io::Result<impl Read + 'a> {
        let decoder: Box<dyn Read + 'a> = match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(packed)),
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(packed)?),
        };
        Ok(Unpacked { decoder, packing: self })
    }
}

/// Puts a decoder's errors into a user's words.
struct Unpacked<'a> {
    decoder: Box<dyn Read + 'a>,
    packing: Packing,
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let name = self.packing.name();
        self.decoder.read(buffer).map_err(|cause| match cause.kind() {
            io::ErrorKind::Interrupted => cause,
            _ => refusal(format!("its {name} data is damaged or cut short ({cause})")),
        })
    }
}
