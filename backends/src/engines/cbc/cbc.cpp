// What CBC's C API lacks: events, a routed log, an LP's status and duals, and a parameter check.

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <ClpEventHandler.hpp>
#include <OsiClpSolverInterface.hpp>

// With this, CBC's own header shows what a Cbc_Model holds.
#define CBC_EXTERN_C
#include <Cbc_C_Interface.h>

// The twin of `Callbacks` in mod.rs.
struct Callbacks {
  const void *listener;
  bool (*must_stop)(const void *listener);
  void (*found)(const void *listener, const double *point, int length, double objective);
  void (*proved)(const void *listener, double bound);
  void (*print)(const void *listener, const char *text);
};

namespace {

// Bits of CbcModel::specialOptions.
const int RESTARTS = 512 | 32768;
const int INSIDE_HEURISTIC = 2048;

struct SearchEvents : CbcEventHandler {
  Callbacks callbacks;

  explicit SearchEvents(Callbacks callbacks) : callbacks(callbacks) {}
  CbcEventHandler *clone() const override { return new SearchEvents(*this); }

  CbcAction event(CbcEvent event, void *) override { return this->event(event); }

  CbcAction event(CbcEvent event) override {
    // During these, the incumbent is a candidate that CBC has yet to check.
    if (!model_ || event == beforeSolution1 || event == beforeSolution2) return noAction;
    if (callbacks.must_stop(callbacks.listener)) {
      model_->sayEventHappened();
      model_->setMaximumSeconds(0.0);
      return event == node || event == treeStatus ? stop : noAction;
    }
    if (!model_->parentModel() && !(model_->specialOptions() & INSIDE_HEURISTIC)) report();
    return noAction;
  }

  void report() {
    // A restart would move the search to a smaller model, whose points are not ours.
    model_->setSpecialOptions(model_->specialOptions() & ~RESTARTS);
    double objective = model_->getObjValue(), bound = model_->getBestPossibleObjValue();
    if (const double *point = model_->bestSolution())
      callbacks.found(callbacks.listener, point, model_->getNumCols(), objective);
    // Until CBC has a bound, it gives the incumbent's objective.
    if (bound < objective) callbacks.proved(callbacks.listener, bound);
  }
};

// CBC looks at no limit while it solves an LP.
struct SimplexEvents : ClpEventHandler {
  Callbacks callbacks;

  explicit SimplexEvents(Callbacks callbacks) : callbacks(callbacks) {}
  ClpEventHandler *clone() const override { return new SimplexEvents(*this); }

  int event(Event event) override {
    const int carry_on = -1, stop = 5;
    return event == endOfIteration && callbacks.must_stop(callbacks.listener) ? stop : carry_on;
  }
};

struct Log : CoinMessageHandler {
  Callbacks callbacks;

  CoinMessageHandler *clone() const override { return new Log(*this); }

  int print() override {
    callbacks.print(callbacks.listener, (std::string(messageBuffer()) + "\n").c_str());
    return 0;
  }
};

OsiClpSolverInterface *lp_solver(Cbc_Model *model) {
  return dynamic_cast<OsiClpSolverInterface *>(model->model_->solver());
}

}  // namespace

extern "C" void icnplan_cbc_listen(Cbc_Model *model, Callbacks callbacks, int log_level) {
  // CBC copies event handlers but only borrows this one, and a thread solves one model at a time.
  static thread_local Log log;
  log.callbacks = callbacks;
  log.setLogLevel(log_level);
  model->model_->passInMessageHandler(&log);

  SearchEvents search(callbacks);
  model->model_->passInEventHandler(&search);
  SimplexEvents simplex(callbacks);
  lp_solver(model)->getModelPtr()->passInEventHandler(&simplex);

  // Leave SIGINT to the program.
  model->cbcData->useSignalHandler_ = false;
  ClpSolve options;
  options.setSpecialOption(2, 1);
  lp_solver(model)->setSolveOptions(options);
}

// Solves a pure LP, and returns ClpModel::status.
extern "C" int icnplan_cbc_solve_lp(Cbc_Model *model, double tolerance, double *point,
                                    double *duals, int *iterations) {
  ClpSimplex *lp = lp_solver(model)->getModelPtr();
  lp->setPrimalTolerance(tolerance);
  lp_solver(model)->initialSolve();
  // A secondary status says that only the scaled or presolved LP has been settled.
  if (lp->status() == 0 && lp->secondaryStatus() != 0) {
    lp->scaling(0);
    lp->primal(1);
  }
  CoinCopyN(lp->getColSolution(), lp->getNumCols(), point);
  CoinCopyN(lp->getRowPrice(), lp->getNumRows(), duals);
  *iterations = lp->numberIterations();
  return lp->status();
}

// Finds a parameter by any abbreviation that CBC takes, and writes its full name. Returns 0 if it
// takes the value, 1 if there is no such parameter, and 2 if the value is bad.
extern "C" int icnplan_cbc_check(Cbc_Model *model, const char *name, const char *value,
                                 char *full_name, size_t room) {
  for (const CbcOrClpParam &parameter : model->cbcData->parameters_) {
    if (parameter.type() >= CLP_PARAM_ACTION_DIRECTORY || parameter.matches(name) != 1) continue;
    std::snprintf(full_name, room, "%s", parameter.name().c_str());
    char *end = nullptr;
    bool is_taken;
    if (parameter.type() >= CLP_PARAM_STR_DIRECTION) {
      is_taken = parameter.parameterOption(value) >= 0;
    } else if (parameter.type() >= CLP_PARAM_INT_SOLVERLOGLEVEL) {
      long number = std::strtol(value, &end, 10);
      is_taken = !*end && number >= parameter.lowerIntValue() && number <= parameter.upperIntValue();
    } else {
      double number = std::strtod(value, &end);
      is_taken =
          !*end && number >= parameter.lowerDoubleValue() && number <= parameter.upperDoubleValue();
    }
    return *value && is_taken ? 0 : 2;
  }
  return 1;
}
