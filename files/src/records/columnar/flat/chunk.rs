//! One column of one row group, a page at a time.

use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer};
use minwise_arrow::{Column, SharedDictionary};
use parquet::basic::Encoding;
use parquet::column::page::Page;
use parquet::errors::Result;

use super::hybrid::Hybrid;
use super::pages::Pages;
use super::plain::{Plain, spread};
use super::{BATCH_ROWS, damaged};
use crate::records::columnar::file::Parquet;
use crate::records::columnar::select::Selected;

pub struct ChunkReader {
    pages: Pages,
    plain: Plain,
    /// The definition level of a row that is not null.
    present: u32,
    dictionary: Option<SharedDictionary>,
    /// The rows that the footer states and no page has yet.
    rows_to_come: u64,
    /// The next data page, if its header has been read and no more.
    waiting: Option<Page>,
    page: OpenPage,

    levels: Vec<u32>,
}

#[derive(Default)]
struct OpenPage {
    rows_left: usize,
    level_bytes: Buffer,
    levels: Hybrid,
    values: Buffer,
    /// Where the next plain value is.
    at: usize,
    /// If the values are indices into the dictionary.
    indices: Option<Hybrid>,
}

fn is_coded(encoding: Encoding) -> bool {
    matches!(encoding, Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY)
}

impl ChunkReader {
    /// `None` if the column needs the Arrow reader.
    pub fn new(parquet: &Parquet, group: usize, selected: &Selected) -> Result<Option<Self>> {
        let group = parquet.metadata.metadata().row_group(group);
        let leaf = parquet.for_values.parquet_schema().columns().get(selected.leaves.start);
        let Some((leaf, chunk)) = leaf.zip(group.columns().get(selected.leaves.start)) else {
            return Ok(None);
        };
        // Old writers name bit-packing for levels that a column does not have.
        #[expect(deprecated)]
        let is_known = |it| {
            is_coded(it) || matches!(it, Encoding::PLAIN | Encoding::RLE | Encoding::BIT_PACKED)
        };
        let has_levels =
            leaf.max_def_level() == 0 || chunk.encodings().any(|it| it == Encoding::RLE);
        #[expect(deprecated)]
        let is_readable = chunk.encodings().all(is_known)
            && (has_levels || chunk.encodings().all(|it| it != Encoding::BIT_PACKED));
        let plain =
            Plain::new(leaf, &selected.field).filter(|_| is_readable && leaf.max_rep_level() == 0);
        let Some(plain) = plain else { return Ok(None) };
        let rows = usize::try_from(group.num_rows())?;
        Ok(Some(Self {
            pages: Pages::new(parquet, chunk, rows)?,
            plain,
            present: leaf.max_def_level().try_into()?,
            dictionary: None,
            rows_to_come: rows as u64,
            waiting: None,
            page: OpenPage::default(),

            levels: Vec::new(),
        }))
    }

    /// The rows left in the current page, or else those of the next. It is 0 only at the end.
    pub fn rows_in_page(&mut self) -> Result<usize> {
        while self.page.rows_left == 0 {
            let Some(page) = self.next_data_page()? else { break };
            self.open(page)?;
        }
        Ok(self.page.rows_left)
    }

    /// So many of the [rows in the page](Self::rows_in_page).
    pub fn take(&mut self, rows: usize) -> Result<Column> {
        let nulls = self.take_nulls(rows)?;
        let count = rows - nulls.as_ref().map_or(0, NullBuffer::null_count);
        let OpenPage { values, at, indices, .. } = &mut self.page;
        let (Some(decoder), Some(dictionary)) = (indices, &self.dictionary) else {
            return self.plain.take(values, at, count, nulls);
        };
        let mut indices = vec![0; count];
        decoder.read(values, &mut indices)?;
        Ok(dictionary.column(spread(indices, nulls.as_ref())).with_nulls(nulls))
    }

    /// The values of the dictionary, if the next page has indices into it. No page may be open.
    pub fn dictionary_ahead(&mut self) -> Result<Option<&Column>> {
        self.waiting = self.next_data_page()?;
        let is_ahead = self.waiting.as_ref().is_some_and(|it| is_coded(it.encoding()));
        Ok(self.dictionary.as_ref().filter(|_| is_ahead).map(SharedDictionary::values))
    }

    /// Goes through the pages of indices that come next, and clears the flag of each `wanted` entry
    /// that a row names. Once none is left, the rest of those pages are not even decompressed.
    /// Returns the number of their rows.
    pub fn find_entries(&mut self, wanted: &mut [bool]) -> Result<usize> {
        let (mut left, mut rows) = (wanted.iter().filter(|&&it| it).count(), 0);
        let mut indices = Vec::new();
        while let Some(page) = self.next_data_page()? {
            if !is_coded(page.encoding()) {
                self.waiting = Some(page);
                break;
            }
            rows += page.num_values() as usize;
            if left > 0 {
                self.open(page)?;
            }
            while left > 0 && self.page.rows_left > 0 {
                let some = self.page.rows_left.min(BATCH_ROWS);
                indices.resize(some - self.take_nulls(some)?.map_or(0, |it| it.null_count()), 0);
                let OpenPage { values, indices: decoder, .. } = &mut self.page;
                decoder.iter_mut().try_for_each(|it| it.read(values, &mut indices))?;
                for &index in &indices {
                    let flag = wanted.get_mut(index as usize);
                    let flag = flag.ok_or_else(|| damaged("an index is past its dictionary"))?;
                    if *flag {
                        (*flag, left) = (false, left - 1);
                    }
                }
            }
            self.page = OpenPage::default();
        }
        Ok(rows)
    }

    fn take_nulls(&mut self, rows: usize) -> Result<Option<NullBuffer>> {
        let OpenPage { rows_left, level_bytes, levels, .. } = &mut self.page;
        *rows_left -= rows;
        if self.present == 0 || levels.skip_run_of(level_bytes, self.present, rows)? {
            return Ok(None);
        }
        self.levels.resize(rows, 0);
        levels.read(level_bytes, &mut self.levels)?;
        let valid = BooleanBuffer::collect_bool(rows, |row| self.levels[row] == self.present);
        Ok(Some(NullBuffer::new(valid)).filter(|it| it.null_count() > 0))
    }

    /// It reads the dictionary on its way.
    fn next_data_page(&mut self) -> Result<Option<Page>> {
        if let Some(page) = self.waiting.take() {
            return Ok(Some(page));
        }
        let wrong_count = || damaged("a row group does not have the rows that it states");
        loop {
            match self.pages.next()? {
                Some(Page::DictionaryPage { buf, num_values, .. }) => {
                    let bytes = self.pages.decompressed(buf)?;
                    let values = self.plain.take(&bytes, &mut 0, num_values as usize, None)?;
                    self.dictionary = Some(SharedDictionary::new(values));
                }
                Some(page) => {
                    let left = self.rows_to_come.checked_sub(page.num_values().into());
                    self.rows_to_come = left.ok_or_else(wrong_count)?;
                    return Ok(Some(page));
                }
                None if self.rows_to_come > 0 => return Err(wrong_count()),
                None => return Ok(None),
            }
        }
    }

    fn open(&mut self, page: Page) -> Result<()> {
        // Dropping the last page first lets its memory be reused.
        self.page = OpenPage::default();
        let (rows_left, encoding) = (page.num_values() as usize, page.encoding());
        let cut_short = || damaged("the levels of a page run past its end");
        let (level_bytes, mut values) = match page {
            Page::DataPageV2 {
                mut buf,
                def_levels_byte_len,
                rep_levels_byte_len,
                is_compressed,
                ..
            } => {
                let [start, length] =
                    [rep_levels_byte_len, def_levels_byte_len].map(|it| it as usize);
                buf.get(..start.saturating_add(length)).ok_or_else(cut_short)?;
                let levels = buf.split_to(start + length).split_off(start);
                (
                    levels.into(),
                    if is_compressed { self.pages.decompressed(buf)? } else { buf.into() },
                )
            }
            Page::DataPage { buf, .. } if self.present == 0 => {
                (Buffer::default(), self.pages.decompressed(buf)?)
            }
            Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } => {
                let bytes = self.pages.decompressed(buf)?;
                let (length, rest) = bytes.split_first_chunk().ok_or_else(cut_short)?;
                let length =
                    rest.get(..u32::from_le_bytes(*length) as usize).ok_or_else(cut_short)?.len();
                (bytes.slice_with_length(4, length), bytes.slice(4 + length))
            }
            _ => {
                return Err(damaged(
                    "the levels of a page have an encoding that its column does not list",
                ));
            }
        };
        let indices = match (encoding, values.first()) {
            (Encoding::PLAIN, _) => None,
            (_, width) if is_coded(encoding) && self.dictionary.is_some() => {
                // A page of nulls alone may leave out the width.
                let decoder = Hybrid::new(width.copied().unwrap_or(0))?;
                values = values.slice(values.len().min(1));
                Some(decoder)
            }
            _ => {
                return Err(damaged(
                    "a page lacks its dictionary, or has an encoding that its column does not list",
                ));
            }
        };
        let levels = Hybrid::new((u32::BITS - self.present.leading_zeros()) as u8)?;
        self.page = OpenPage { rows_left, level_bytes, levels, values, at: 0, indices };
        Ok(())
    }
}
