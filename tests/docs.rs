//! Keeps the documentation true.

mod common;

use std::fs;

#[test]
fn links_between_pages_lead_somewhere() {
    let top = ["README.md", "ARCHITECTURE.md"].map(common::project_path);
    for page in
        common::files_in("docs").iter().chain(&top).filter(|path| path.extension().is_some_and(|own| own == "md"))
    {
        for rest in fs::read_to_string(page).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            assert!(page.with_file_name(target).exists() || target.is_empty(), "{} links to {target}", page.display());
        }
    }
}
