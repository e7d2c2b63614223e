//! Files as other tools write them, and files that must fail.

use std::fs;

use icnplan_milp::file::{self, Format};

use crate::fixture;

/// The model as algebra, then the warnings.
fn understood(text: &str) -> String {
    let file = file::read(text, Format::of_text(text).unwrap()).unwrap();
    file.warnings.iter().fold(file.model.to_string(), |all, warning| format!("{all}{warning}\n"))
}

/// Each of these files says in its first line, a comment, how it must fail.
#[test]
fn bad_files_fail_with_their_line_and_cause() {
    let paths: Vec<_> =
        fs::read_dir(fixture("refused")).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let format = Format::of_extension(path.extension().unwrap().to_str().unwrap()).unwrap();
        let error = file::read(&text, format).expect_err(path.to_str().unwrap()).to_string();
        assert!(error.starts_with(&text.lines().next().unwrap()[2..]), "{path:?}: {error}");
    }
}

#[test]
fn fixed_mps_may_have_spaces_in_names_blank_names_and_card_numbers() {
    let text = "\
NAME          TWO WORDS
ROWS
 N  NET COST
 L  ROW 1                                                               CARD0004
 G  ROW 2     $ a comment
COLUMNS
    MARK 1    'MARKER'                 'INTORG'
    COL 1     NET COST        1.5D+1
    MARK 2    'MARKER'                 'INTEND'
    COL 2     ROW 1               2.   ROW 2              -.5
              NET COST            1.
RHS
              ROW 1               4.
BOUNDS
 UP BND 1     COL 1               9.
ENDATA
";
    insta::assert_snapshot!(understood(&text.replace('\n', "\r\n")), @"
    minimize
      + 15 COL 1
      + COL 2
    subject to
      ROW 1: 2 COL 2 <= 4
      ROW 2: - 0.5 COL 2 >= 0
    where
      0 <= COL 1 <= 9 integer
      COL 2 >= 0
    ");
}

#[test]
fn mps_ranges_follow_the_row_type_and_their_sign() {
    let text = "ROWS\n N z\n L l\n G g\n E up\n E down\nCOLUMNS\n x l 1 g 1\n x up 1 down 1\n\
        RANGES\n l -2 g -2\n up 2 down -2\nRHS\n l 5 g 5\n up 5 down 5\nENDATA";
    insta::assert_snapshot!(understood(text), @"
    minimize
    subject to
      l: 3 <= x <= 5
      g: 5 <= x <= 7
      up: 5 <= x <= 7
      down: 3 <= x <= 5
    where
      x >= 0
    ");
}

#[test]
fn disputed_mps_forms_follow_cplex_and_gurobi_with_a_warning() {
    let text = "\
NAME disputed
OBJSENSE MAX
ROWS
 N cost
 N spare
 G r *comment
LAZYCONS 1
 L $lazy
COLUMNS
 M 'MARKER' 'INTORG'
 bare cost 1 r 1
 low r 1 spare 9
 M 'MARKER' 'INTEND'
 RHS r 1 r 2 $comment
\tnegative\t$lazy\t1
 bare $lazy 1
RHS
 RHS cost -2.5 r 1
 RHS r 2
 OTHER r 3
BOUNDS
 LO B low 2
 UP B negative -1
 UP B RHS 1e25
 UP B RHS 7
ENDATA
notes
";
    insta::assert_snapshot!(understood(text), @"
    maximize
      + bare
      + 2.5
    subject to
      r: bare + low + 3 RHS >= 2
      $lazy: negative + bare <= 0
    where
      bare binary
      low >= 2 integer
      RHS >= 0
      negative <= -1
    line 2: OBJSENSE makes this a maximisation; CBC ignores it, GLPK refuses it, and CPLEX sees it only with MAX on a line of its own
    line 5: an N row besides the objective is dropped, as CPLEX and Gurobi drop it
    line 11: an integer column with no bounds is read as binary, as CPLEX and Gurobi do
    line 14: a column has two entries in one row, which are added up; some readers refuse this or keep only one
    line 16: a column continues after others; some readers refuse this
    line 18: the objective's right-hand side is read as its constant negated, as in CPLEX and Gurobi; GLPK takes the opposite sign
    line 19: a row's right-hand side or range is stated twice; the last counts, as in CPLEX (Gurobi takes the first)
    line 20: a second set of right-hand sides, ranges or bounds is ignored, as in CPLEX (Gurobi merges the sets)
    line 22: an integer column with only a lower bound is read as unbounded above; GLPK may bound it by 1
    line 23: a negative upper bound with no lower bound makes that minus infinity, as in CPLEX and Gurobi; HiGHS, SCIP and GLPK keep it at 0
    line 24: a bound of 1e20 or more is read as infinite; CBC and GLPK keep it
    line 25: a bound is stated twice; the first counts, within 0 and 1 after a BV, as in Gurobi (CPLEX refuses it)
    line 27: what follows ENDATA is ignored
    ");
}

#[test]
fn of_two_mps_bounds_on_one_side_the_first_or_a_bv_counts() {
    for (bounds, domain) in [
        ("LO x 1\n FX x 3", "x >= 1"),
        ("BV x\n FX x 1", "x binary"),
        ("UP x 5\n BV x", "x binary"),
        ("FX x 0\n BV x", "x = 0 integer"),
    ] {
        let read = understood(&format!("ROWS\n N z\nCOLUMNS\n x z 1\nBOUNDS\n {bounds}\nENDATA"));
        assert!(read.contains(&format!("  {domain}\nline 7: a bound is stated twice")), "{read}");
    }
}

#[test]
fn pulps_comment_gives_the_sense_unless_the_file_states_one() {
    let text = "*SENSE:Maximize\nNAME p\nROWS\n N z\nCOLUMNS\n x z 1\nENDATA";
    let read = file::read(text, Format::Mps).unwrap();
    assert_eq!(read.model.sense(), icnplan_milp::Sense::Maximize);
    assert!(read.warnings[0].to_string().ends_with("other readers ignore it, and minimise"));
    let stated = file::read(&text.replace("ROWS", "OBJSENSE\n MIN\nROWS"), Format::Mps).unwrap();
    assert_eq!(stated.model.sense(), icnplan_milp::Sense::Minimize);
}

#[test]
fn a_name_with_a_sign_in_it_is_never_split_in_silence() {
    let text = "Maximize\n 3 to_Saint-Malo - y\nSubject To\n c: to_Saint-Malo <= 2\nEnd";
    let warning = file::read(text, Format::Lp).unwrap().warnings.remove(0).to_string();
    assert!(warning.starts_with("line 2 and 1 more: `to_Saint-Malo`: a sign"), "{warning}");
    let listed = file::read(&text.replace("End", "Generals\n to_Saint-Malo\nEnd"), Format::Lp);
    assert!(listed.unwrap_err().message.starts_with("`to_Saint-Malo` has a sign in it"));
}

#[test]
fn lp_is_read_as_tools_and_people_write_it() {
    let text = r"\* a comment *\
MAXIMISE
  3x + 2e1y - - z[Winston-Salem,1]
  + 1.5 * w(a-b) + max
s.t.
 cap-1: x + y
   =< 4 \ a comment
 -x+y>=-1e30 7 : gen - 2
   z[Winston-Salem,1] == +3
 empty: >= -1
 0 <= 1
Lazy Constraints 2
 end: x > 0
bounds
 -INF <= x <= +Infinity
 y Free
 5 >= max >= -5
 gen = 2
GENERAL
 gen
 max
binary w(a-b)
semi
end";
    insta::assert_snapshot!(understood(text), @"
    maximize
      + 3 x
      + 20 y
      + z[Winston-Salem,1]
      + 1.5 w(a-b)
      + max
    subject to
      cap-1: x + y <= 4
      c2: - x + y free
      7: gen - 2 z[Winston-Salem,1] = 3
      empty: 0 >= -1
      c5: 0 <= 1
      end: x >= 0
    where
      x free
      y free
      z[Winston-Salem,1] >= 0
      w(a-b) binary
      -5 <= max <= 5 integer
      gen = 2 integer
    line 8: `x+y`: a sign with no space around it is read as a sign, as in CPLEX; Gurobi reads the whole word as one name, so rename the column or add spaces
    ");
}

#[test]
fn disputed_lp_forms_are_read_with_a_warning() {
    let text = "\
Minimize
 obj: x + x + 10
Subject To
 range: 2 <= x + y + 1 <= 7
 turned: 3 >= b + n
Bounds
 y <= -1
 b = 1
 ghost <= 1
Binaries
 b
Integers
 n
";
    insta::assert_snapshot!(understood(text), @"
    minimize
      + 2 x
      + 10
    subject to
      range: 1 <= x + y <= 6
      turned: b + n <= 3
    where
      x >= 0
      0 <= y <= -1
      b = 1 integer
      n >= 0 integer
      0 <= ghost <= 1
    line 2: a column appears twice in a sum and is added up; some readers refuse that
    line 2: a number in the objective is read as its constant, as in CPLEX; Gurobi may make it a column, CBC drops it and GLPK refuses it
    line 4: a number among a row's terms is moved to the right-hand side; CPLEX refuses it and Gurobi makes it a column
    line 4 and 1 more: a row has a bound on its left; most readers refuse or misread that
    line 7: a negative upper bound leaves the lower bound at 0, as in CPLEX and Gurobi, so the model is infeasible
    line 9: a column that is in neither the objective nor a row is added, as in Gurobi; CPLEX ignores it
    line 11: a binary column keeps its own bounds as far as they lie within 0 and 1, as in Gurobi; readers differ
    line 13: a column under Integers with no upper bound is read as unbounded, as in Gurobi; CPLEX bounds it by 1
    line 13: the file has no End, and may be cut short
    ");
}

#[test]
fn other_files_do_not_pass_for_models() {
    let others =
        ["", "{}", "name,from,to", "Name From To", "max,min", "graph [", "bounds", "max: x;"];
    assert_eq!(others.map(Format::of_text), [None; 8]);
}
