//! Folders three deep, with a hundred files in each of the deepest.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::Dice;

/// The files have sizes, but take no room on the disk.
pub fn make(root: &Path, files: usize) -> io::Result<()> {
    let mut dice = Dice::new();
    for number in 0..files / 100 {
        let folder = root.join(format!(
            "project-{}/part-{}/unit-{number}",
            number / 100,
            number / 10
        ));
        fs::create_dir_all(&folder)?;
        for index in 0..100 {
            let name = format!("{}-{index}.txt", dice.pick(&["notes", "draft", "report"]));
            File::create(folder.join(name))?.set_len(dice.below(50_000) as u64)?;
        }
    }
    Ok(())
}
