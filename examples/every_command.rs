//! Does through the library what each command of `icnplan` does.

use std::error::Error;
use std::{env, fs, process};

use icnplan::analysis::{self, Extent};
use icnplan::backends::Monitor;
use icnplan::exchange::{self, Export};
use icnplan::study::{self, Study};
use icnplan::{Request, Solvers, crosscheck, icn, input, inspect, report, write_atomically};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::temp_dir().join(format!("icnplan-example-{}", process::id()));
    fs::create_dir(&folder)?;
    let file = |name| folder.join(name);
    let (solvers, monitor) = (Solvers::default(), Monitor::default());

    // solvers
    println!("{}", solvers.list());

    // generate, inspect
    let mut request = Request::default();
    for (key, value) in [("objects", "2"), ("consumers", "3"), ("migration_cost", "10k")] {
        request.set(key, value)?;
    }
    let loaded = input::load("netrail", &request.scenario)?;
    let instance = &loaded.instance;
    write_atomically(&file("netrail.json"), |out| input::write_instance(instance, out))?;
    println!("{}", inspect::describe(file("netrail.json"))?);

    // plan, check
    let options = request.options(&solvers)?;
    let found = analysis::assess(instance, &options, Extent::Curve, &monitor)?;
    println!("{}", report::summary(&loaded, &found)?);
    fs::write(file("plan.html"), report::page(&loaded, &found)?)?;
    icn::audit(instance, &found.plan)?;

    // evaluate
    let tried =
        analysis::evaluate_beside_ip(instance, &found.plan, "links".parse()?, &options, &monitor)?;
    println!("{}", report::evaluation_summary(&loaded, &found.plan, &tried));

    // draw-log, replay
    let source = input::Source::open(file("netrail.json"))?;
    let (_, drawn) = source.load_requests(&input::Scenario::default(), Some(1000))?;
    write_atomically(&file("log.csv"), |out| drawn.write_log(instance, out))?;
    let mut logged = input::Scenario::default();
    logged.logs.push(input::Log::new(file("log.csv")));
    let (later, requests) = source.load_requests(&logged, None)?;
    let replayed = analysis::replay(&later, requests, &found.plan, &monitor)?;
    println!("{}", report::replay_summary(&later, &replayed));

    // export, import; a start stands in for another solver's solution
    let mut files = Export::to(file("model.mps"));
    files.start = Some(file("model.sol"));
    exchange::export(instance, &files, &options, &monitor)?;
    let imported = exchange::import(instance, file("model.sol"), &options, &monitor)?;
    assert_eq!(imported.plan.migrated, found.plan.migrated);

    // solve, and solve --write
    let model = exchange::read_model(file("model.mps"))?.model;
    let highs = solvers.find("highs")?;
    println!("{}", exchange::solve(&model, &*highs, &request.settings(), false, &monitor)?);
    exchange::write_model(&model, file("model.lp"), None, &monitor)?;

    // crosscheck
    let compared = crosscheck::network(instance, &request, &["highs"], &solvers, &monitor)?;
    assert!(compared.agree(), "{compared}");

    // study
    fs::write(file("sweep.toml"), "topologies = ['netrail.json']\nbudget = ['1x', '2x']")?;
    let sweep = Study::read(file("sweep.toml"), None, &solvers)?;
    let tallies = study::run(&[sweep], file("sweep"), &study::Options::default(), &monitor)?;
    println!("{}", tallies[0]);

    Ok(fs::remove_dir_all(folder)?)
}
