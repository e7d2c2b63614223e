# shellcheck shell=bash
# What the scripts in scripts/prove share. Source it.

# shellcheck source=scripts/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# Runs the main job with this command, and fails unless its plan is proven optimal.
expect_optimal_plan() {
    "$@" --json | jq -e '.status == "optimal" and .total_cost > 0' >/dev/null ||
        die "no optimal plan from: $*"
}

# expect_engines "ENGINE..." PROGRAM...
# Plans with each of these engines, and expects each of the others to say how to get it.
expect_engines() {
    local engines=" $1 " engine message status
    shift
    for engine in highs cbc scip; do
        if [[ $engines == *" $engine "* ]]; then
            expect_optimal_plan "$@" plan netrail --objects 10 --solver "$engine"
        else
            status=0
            message=$("$@" plan netrail --objects 10 --solver "$engine" 2>&1) || status=$?
            [[ $status == 3 && $message == *"--features $engine"* ]] ||
                die "asking for $engine, which was left out, gave status $status and: $message"
        fi
    done
}
