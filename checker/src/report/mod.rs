//! Executions and the verdicts on closed programs, as plain text.

pub mod execution;
pub mod refinement;

/// `1 outcome`, `2 outcomes`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `text` with two spaces before each line.
pub fn indent(text: &str) -> String {
    text.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("  {line}\n") }).collect()
}

/// `rows` in aligned columns, two spaces apart.
pub fn columns<R: AsRef<[String]>>(rows: &[R]) -> String {
    let mut widths: Vec<usize> = Vec::new();
    for row in rows.iter().map(R::as_ref) {
        widths.resize(widths.len().max(row.len()), 0);
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = (*width).max(cell.chars().count()));
    }
    let line = |row: &R| {
        // `format!` panics at a width above 65,535.
        let padded = |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width - cell.chars().count());
        let cells: Vec<String> = row.as_ref().iter().zip(&widths).map(padded).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_column_can_have_any_width() {
        let long = "x".repeat(70_000);
        let text = super::columns(&[[long.as_str(), "a"], ["", "b"]].map(|row| row.map(str::to_owned)));
        assert_eq!(text, format!("{long}  a\n{}b\n", " ".repeat(70_002)));
    }
}
