//! `printf` and `sprintf`. A number in `%e` or `%g` is given in full, as Rust prints it.

use super::interpret::Run;
use super::memory::byte_mask;
use super::undefined::{Flow, Trouble};

/// The greatest width or precision.
const WIDEST: usize = 1 << 12;

/// What stands between a `%` and its conversion.
#[derive(Default)]
struct Layout {
    flags: Vec<u8>,
    width: usize,
    precision: Option<usize>,
    /// The size of an integer, in bytes.
    size: u8,
}

impl Layout {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        [(is_negative, "-"), (self.has(b'+'), "+"), (self.has(b' '), " ")].iter().find(|it| it.0).map_or("", |it| it.1)
    }

    /// The sign or the base of an integer, and its digits.
    fn integer(&self, conversion: u8, bits: u64) -> (&'static str, String) {
        let (unsigned, unused) = (bits & byte_mask(self.size), 64 - 8 * u32::from(self.size));
        let signed = (bits << unused) as i64 >> unused;
        let base = |prefix| if self.has(b'#') && unsigned != 0 { prefix } else { "" };
        let (prefix, digits) = match conversion {
            b'x' => (base("0x"), format!("{unsigned:x}")),
            b'X' => (base("0X"), format!("{unsigned:X}")),
            b'o' => (base("0"), format!("{unsigned:o}")),
            b'u' => ("", unsigned.to_string()),
            _ => (self.sign(signed < 0), signed.unsigned_abs().to_string()),
        };
        (prefix, format!("{:0>1$}", digits.trim_start_matches('0'), self.precision.unwrap_or(1)))
    }

    fn padded(&self, prefix: &str, body: &[u8], takes_zeros: bool) -> Vec<u8> {
        let (prefix, fill) =
            (prefix.as_bytes(), |byte| vec![byte; self.width.saturating_sub(prefix.len() + body.len())]);
        match (self.has(b'-'), self.has(b'0') && takes_zeros) {
            (true, _) => [prefix, body, &fill(b' ')].concat(),
            (_, true) => [prefix, &fill(b'0'), body].concat(),
            _ => [&fill(b' '), prefix, body].concat(),
        }
    }
}

impl Run<'_, '_> {
    /// The text for the format that was passed as argument `used`, and the arguments after it.
    pub(super) fn formatted(&mut self, mut used: usize) -> Flow<Vec<u8>> {
        let (mut text, mut format) = (Vec::new(), self.bytes(self.argument(used)?, u64::MAX, true)?.into_iter());
        let mut next = |run: &Self| {
            used += 1;
            run.argument(used)
        };
        while let Some(byte) = format.next() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            let mut layout = Layout { size: 4, ..Layout::default() };
            let conversion = loop {
                let number = layout.precision.unwrap_or(layout.width);
                match (format.next().unwrap_or(b'%'), &mut layout.precision) {
                    (b'l' | b'z' | b'j' | b't', _) => layout.size = 8,
                    (b'h', _) => layout.size = layout.size.div_ceil(2),
                    (b'.', precision) => *precision = Some(0),
                    (b'*', precision @ Some(_)) => *precision = usize::try_from(next(self)? as i32).ok(),
                    (b'*', None) => {
                        let width = next(self)? as i32;
                        layout.flags.extend((width < 0).then_some(b'-'));
                        layout.width = width.unsigned_abs() as usize;
                    }
                    (b'0', None) if number == 0 => layout.flags.push(b'0'),
                    (digit @ b'0'..=b'9', precision) => {
                        *precision.as_mut().unwrap_or(&mut layout.width) =
                            number.saturating_mul(10).saturating_add((digit - b'0').into())
                    }
                    (flag @ (b'-' | b'+' | b' ' | b'#'), _) => layout.flags.push(flag),
                    (other, _) => break other,
                }
            };
            if layout.width.max(layout.precision.filter(|_| conversion != b's').unwrap_or(0)) > WIDEST {
                return Err(Trouble::unsupported("a conversion of printf that is this wide"));
            }
            let value = if conversion == b'%' { 0 } else { next(self)? };
            let float = f64::from_bits(value);
            let (prefix, digits) = match conversion {
                b'%' => ("", vec![b'%']),
                b'c' => ("", vec![value as u8]),
                b's' => ("", self.bytes(value, layout.precision.map_or(u64::MAX, |most| most as u64), true)?),
                b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => {
                    let (prefix, digits) = layout.integer(conversion, value);
                    (prefix, digits.into())
                }
                // Where an object lies is no behaviour of the program.
                b'p' => ("", Vec::from(if value == 0 { "(nil)" } else { "(pointer)" })),
                b'f' => (layout.sign(float < 0.0), format!("{:.*}", layout.precision.unwrap_or(6), float.abs()).into()),
                b'g' | b'e' => (layout.sign(float < 0.0), float.abs().to_string().into()),
                other => {
                    return Err(Trouble::unsupported(format!("the conversion `%{}` of printf", other.escape_ascii())));
                }
            };
            let takes_zeros =
                b"fge".contains(&conversion) || b"diuxXo".contains(&conversion) && layout.precision.is_none();
            text.extend(layout.padded(prefix, &digits, takes_zeros));
        }
        Ok(text)
    }
}
