//! `printf`. Widths and flags are left out, since only the values matter to an outcome.

use super::interpret::Run;
use super::undefined::{Flow, Trouble};

impl Run<'_, '_> {
    /// The text for the passed format and arguments.
    pub(super) fn formatted(&mut self) -> Flow<Vec<u8>> {
        let (mut text, mut used) = (Vec::new(), 0);
        let mut format = self.bytes(self.argument(0)?, u64::MAX, true)?.into_iter();
        let mut next = |run: &Self| {
            used += 1;
            run.argument(used)
        };
        while let Some(byte) = format.next() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            let (mut is_long, mut precision) = (false, None);
            let conversion = loop {
                match format.next().unwrap_or(b'%') {
                    b'l' | b'z' | b'j' | b't' => is_long = true,
                    b'.' => precision = Some(0),
                    b'*' => precision = precision.and(Some(next(self)?)),
                    digit @ b'0'..=b'9' => {
                        precision =
                            precision.map(|tens: u64| tens.saturating_mul(10).saturating_add((digit - b'0').into()))
                    }
                    b'h' | b'-' | b'+' | b' ' | b'#' => {}
                    other => break other,
                }
            };
            let value = if conversion == b'%' { 0 } else { next(self)? };
            let (signed, unsigned) =
                if is_long { (value as i64, value) } else { ((value as i32).into(), (value as u32).into()) };
            text.extend(match conversion {
                b'%' => vec![b'%'],
                b'c' => vec![value as u8],
                b's' => self.bytes(value, precision.unwrap_or(u64::MAX), true)?,
                b'd' | b'i' => signed.to_string().into_bytes(),
                b'u' => unsigned.to_string().into_bytes(),
                b'x' | b'X' => format!("{unsigned:x}").into_bytes(),
                b'o' => format!("{unsigned:o}").into_bytes(),
                // Where an object lies is no behaviour of the program.
                b'p' => Vec::from(if value == 0 { "(nil)" } else { "(pointer)" }),
                b'f' | b'g' | b'e' => f64::from_bits(value).to_string().into_bytes(),
                other => {
                    return Err(Trouble::unsupported(format!("the conversion `%{}` of printf", other.escape_ascii())));
                }
            });
        }
        Ok(text)
    }
}
