//! A map's image, as greys.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use image::codecs::bmp::BmpDecoder;
use image::codecs::jpeg::JpegDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::pnm::PnmDecoder;
use image::{ColorType, ImageDecoder, Limits};
use kinoforge_planner::OccupancyGrid;

use crate::FileError;

/// The most memory that the decoded image may take.
const MAX_BYTES: u64 = 800 << 20;

pub(super) struct Pixels {
    /// The numbers of columns and of rows.
    pub size: [usize; 2],
    colour: ColorType,
    /// Row by row from the top, a byte for each channel.
    channels: Vec<u8>,
}

impl Pixels {
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let fault =
            |cause| FileError::in_file(path, format!("cannot read the map's image: {cause}"));
        Self::decode(path).map_err(fault)
    }

    fn decode(path: &Path) -> Result<Self, Box<dyn Error>> {
        let mut file = BufReader::new(File::open(path)?);
        let length = file.get_ref().metadata()?.len();
        // A PNM file spends a bit on each pixel at least, and PNG packs that 1,032 to 1 at most.
        let (decoder, most_pixels): (Box<dyn ImageDecoder>, _) = match file.fill_buf()? {
            [b'P', b'1'..=b'3', ..] | [0xef, 0xbb, 0xbf, b'P', b'1'..=b'3', ..] => {
                if file.buffer()[0] != b'P' {
                    file.consume("\u{feff}".len());
                }
                let text = BufReader::new(Uncommented { text: file, in_comment: false });
                (Box::new(PnmDecoder::new(text)?), length)
            }
            [b'P', b'4'..=b'6', ..] => {
                let header = io::Cursor::new(plain_header(&mut file)?);
                (Box::new(PnmDecoder::new(header.chain(file))?), 8 * length)
            }
            [b'P', b'7', ..] => (Box::new(PnmDecoder::new(file)?), 8 * length),
            // Runs of one colour may be skipped, so only the limits on size apply.
            [b'B', b'M', ..] => (Box::new(BmpDecoder::new(file)?), u64::MAX),
            // A block of 64 pixels takes a bit at least.
            [0xff, 0xd8, ..] if length <= MAX_BYTES => {
                (Box::new(JpegDecoder::new(file)?), 8 * 64 * length)
            }
            [0x89, b'P', b'N', b'G', ..] => {
                (Box::new(PngDecoder::with_limits(file, Limits::default())?), 8 * 1032 * length)
            }
            _ => return Err("it is not PGM, PNG, BMP or JPEG".into()),
        };
        let ((columns, rows), colour) = (decoder.dimensions(), decoder.color_type());
        let size = [columns as usize, rows as usize];
        OccupancyGrid::check_size(size)?;
        if u64::from(columns) * u64::from(rows) > most_pixels {
            return Err(format!("the file is too short for {columns} by {rows} pixels").into());
        }
        if decoder.total_bytes() > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            return Err(
                format!("its pixels pass the limit of {limit} MiB; save it in 8-bit grey").into()
            );
        }
        let mut channels = vec![0; decoder.total_bytes() as usize];
        decoder.read_image_boxed(&mut channels)?;
        if colour.bytes_per_pixel() > colour.channel_count() {
            let wide =
                channels.as_chunks().0.iter().map(|&pair| u32::from(u16::from_ne_bytes(pair)));
            channels = wide.map(|value| ((value + 128) / 257) as u8).collect();
        }
        Ok(Self { size, colour, channels })
    }

    /// A pixel's grey, which is the luma of its colours by Rec. 601, and whether it is opaque.
    #[inline]
    pub fn at(&self, column: usize, row: usize) -> (u8, bool) {
        let count = usize::from(self.colour.channel_count());
        match self.channels[(row * self.size[0] + column) * count..][..count] {
            [red, green, blue, ref alpha @ ..] => {
                let luma = 299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue);
                (((luma + 500) / 1000) as u8, alpha.iter().all(|&alpha| alpha == u8::MAX))
            }
            [grey, alpha] => (grey, alpha == u8::MAX),
            ref grey => (grey[0], true),
        }
    }
}

/// Reads the header of a binary PNM file, and gives it without its comments. One may follow a
/// number directly, where the decoder would run the numbers on either side together.
fn plain_header(file: &mut BufReader<File>) -> io::Result<Vec<u8>> {
    const MAX_HEADER: usize = 1 << 20;
    let mut words = if file.buffer()[1] == b'4' { 3 } else { 4 };
    let (mut header, mut in_comment) = (Vec::new(), false);
    for byte in file.bytes().take(MAX_HEADER) {
        let byte = byte?;
        in_comment = (in_comment || byte == b'#') && !b"\r\n".contains(&byte);
        if in_comment {
            continue;
        }
        let follows_word = header.last().is_some_and(|last: &u8| !last.is_ascii_whitespace());
        words -= usize::from(follows_word && byte.is_ascii_whitespace());
        header.push(byte);
        if words == 0 {
            break;
        }
    }
    Ok(header)
}

/// A text image with its comments blanked, as the decoder takes none between the pixels.
struct Uncommented {
    text: BufReader<File>,
    in_comment: bool,
}

impl Read for Uncommented {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(buffer)?;
        for byte in &mut buffer[..count] {
            self.in_comment = (self.in_comment || *byte == b'#') && !b"\r\n".contains(byte);
            if self.in_comment {
                *byte = b' ';
            }
        }
        Ok(count)
    }
}
