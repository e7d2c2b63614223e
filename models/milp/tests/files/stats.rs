//! The description of a model that was read from a file.

use icnplan_milp::Stats;
use icnplan_milp::file::{self, Format};

fn stats(rows: &str) -> Stats {
    let text = format!("Maximize\n 2 x\nSubject To\n{rows}\nBinaries\n x\nGenerals\n y\nEnd");
    file::read(&text, Format::Lp).unwrap().model.stats()
}

#[test]
fn rows_are_grouped_by_the_stem_of_their_names() {
    let stats =
        stats("f(a,1): x + 3 y <= 4\n cap_1: 50 z <= 1\n f[b]: x >= 0\n cap2: z = 0\n 7: >= 0");
    insta::assert_snapshot!(stats, @"
    objective         maximise
    columns           3 (2 integer, 1 of them binary)
    rows              5
    nonzeros          5
    coefficients      1.0e0 to 5.0e1
    costs             2.0e0 to 2.0e0
    bounds            1.0e0 to 1.0e0
    right-hand sides  1.0e0 to 4.0e0

    row family                       rows    nonzeros  coefficients
    f                                   2           3  1.0e0 to 3.0e0
    cap                                 2           2  1.0e0 to 5.0e1
    (numbered)                          1           0  none
    ");
    assert_eq!(stats.warnings(), [""; 0]);
}

#[test]
fn poor_scaling_is_warned_of() {
    insta::assert_snapshot!(stats("1e-6 x + 1e5 y <= 1e12").warnings().join("\n"), @"
    poor scaling: the coefficients span more than nine orders of magnitude (1.0e-6 to 1.0e5); consider other units
    poor scaling: the right-hand sides are very large (1.0e12 to 1.0e12); consider other units
    ");
}
