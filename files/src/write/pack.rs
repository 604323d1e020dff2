//! Compression, a block at a time on the rayon pool. The bytes do not depend on the threads.
//!
//! gzip is one member, whose blocks each end on a byte. In the other kinds each block is a whole
//! frame or stream, as their parallel tools write them.

use std::io::{self, Write};

use flate2::write::DeflateEncoder;
use rayon::prelude::*;

use super::output::Output;
use crate::input::format::Compression;

/// Blocks of [`BLOCK`] bytes that are held, at most.
const MOST_BLOCKS: usize = 4;
const BLOCK: usize = 4 << 20;
/// With room to spare for data that deflate makes longer, as a block must fit in 64 KiB.
const BGZF_BLOCK: usize = 0xFF00;

/// An output under any number of layers of compression.
pub enum Packed {
    Plain(Output),
    Layer(Box<Layer>),
}

pub struct Layer {
    kind: Compression,
    to: Packed,
    held: Vec<u8>,
    has_begun: bool,
    crc: flate2::Crc,
}

impl Packed {
    /// `layers` are from the outermost in.
    pub fn new(output: Output, layers: &[Compression]) -> Self {
        layers.iter().fold(Self::Plain(output), |to, &kind| {
            Self::Layer(Box::new(Layer {
                kind,
                to,
                held: Vec::new(),
                has_begun: false,
                crc: flate2::Crc::new(),
            }))
        })
    }

    /// The output, to which nothing has been written.
    pub fn into_output(self) -> Output {
        match self {
            Self::Plain(output) => output,
            Self::Layer(layer) => layer.to.into_output(),
        }
    }

    pub fn finish(self) -> io::Result<Output> {
        let mut layer = match self {
            Self::Plain(output) => return Ok(output),
            Self::Layer(layer) => layer,
        };
        layer.pack()?;
        match layer.kind {
            // A last, empty block of fixed codes.
            Compression::Gzip => {
                layer.to.write_all(&[&[3, 0][..], &trailer(&layer.crc)].concat())?
            }
            Compression::Bgzf => layer.to.write_all(&block(Compression::Bgzf, &[])?.0)?,
            _ => {}
        }
        layer.to.finish()
    }
}

impl Layer {
    fn pack(&mut self) -> io::Result<()> {
        let size = match self.kind {
            Compression::Bgzf => BGZF_BLOCK,
            Compression::Gzip => BLOCK / 8,
            _ => BLOCK,
        };
        if !std::mem::replace(&mut self.has_begun, true) {
            match self.kind {
                Compression::Gzip => self.to.write_all(&[0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF])?,
                Compression::Bgzf => {}
                kind if self.held.is_empty() => self.to.write_all(&block(kind, &[])?.0)?,
                _ => {}
            }
        }
        // BGZF's last block of each `BLOCK` is short, wherever the threads' shares end.
        let blocks = self.held.par_chunks(BLOCK).flat_map(|it| it.par_chunks(size));
        for (bytes, crc) in blocks.map(|it| block(self.kind, it)).collect::<io::Result<Vec<_>>>()? {
            self.crc.combine(&crc);
            self.to.write_all(&bytes)?;
        }
        self.held.clear();
        Ok(())
    }
}

/// The compressed block, and for gzip its checksum.
fn block(kind: Compression, data: &[u8]) -> io::Result<(Vec<u8>, flate2::Crc)> {
    let mut crc = flate2::Crc::new();
    let bytes = match kind {
        Compression::Gzip | Compression::Bgzf => {
            crc.update(data);
            let mut encoder = DeflateEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(data)?;
            if kind == Compression::Gzip {
                encoder.flush()?;
                std::mem::take(encoder.get_mut())
            } else {
                let body = if data.is_empty() { vec![3, 0] } else { encoder.finish()? };
                let header = [0x1F, 0x8B, 8, 4, 0, 0, 0, 0, 0, 0xFF, 6, 0, b'B', b'C', 2, 0];
                // The length of the whole block, less one.
                let length = (header.len() + 2 + body.len() + 8 - 1) as u16;
                [&header[..], &length.to_le_bytes(), &body, &trailer(&crc)].concat()
            }
        }
        Compression::Zstd => {
            let mut compressor = zstd::bulk::Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
            compressor.include_checksum(true)?;
            compressor.compress(data)?
        }
        Compression::Xz => {
            // Higher presets have a dictionary larger than a block.
            let mut encoder = liblzma::write::XzEncoder::new(Vec::new(), 3);
            encoder.write_all(data)?;
            encoder.finish()?
        }
        Compression::Bzip2 => {
            let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::best());
            encoder.write_all(data)?;
            encoder.finish()?
        }
    };
    Ok((bytes, crc))
}

fn trailer(crc: &flate2::Crc) -> Vec<u8> {
    [crc.sum().to_le_bytes(), crc.amount().to_le_bytes()].concat()
}

impl Write for Packed {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let layer = match self {
            Self::Plain(output) => return output.write(bytes),
            Self::Layer(layer) => layer,
        };
        let is_large =
            matches!(layer.kind, Compression::Zstd | Compression::Xz | Compression::Bzip2);
        let full = BLOCK * if is_large { rayon::current_num_threads().min(MOST_BLOCKS) } else { 1 };
        if layer.held.len() >= full {
            layer.pack()?;
        }
        let count = bytes.len().min(full - layer.held.len());
        layer.held.try_reserve_exact(full - layer.held.len())?;
        layer.held.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    /// A block is written once it is full.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
