// Runs one of OMPL's planners on the problem on standard input, and prints a line of processor
// seconds and cost for each improvement.
//
//     harness sst|rrt|dubins SEED SECONDS

#include <cstdio>
#include <ctime>
#include <functional>
#include <iostream>

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/control/planners/sst/SST.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>
#include <ompl/geometric/planners/rrt/RRTstar.h>

#include "problem.h"

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace {

double *values(const ob::State *state) {
    return state->as<ob::RealVectorStateSpace::StateType>()->values;
}

// The first `count` pairs of low and high, and then [0, 1] up to `dimension`.
ob::RealVectorBounds box(const Numbers &pairs, int count, int dimension) {
    ob::RealVectorBounds bounds(dimension);
    for (int i = 0; i < dimension; ++i) {
        bounds.setLow(i, i < count ? pairs.at(2 * i) : 0);
        bounds.setHigh(i, i < count ? pairs.at(2 * i + 1) : 1);
    }
    return bounds;
}

// The model's states, and then the cost so far. OMPL's objectives see the ends of a motion and
// not its input, so the cost is integrated as one more state, which distances ignore.
class Space : public ob::RealVectorStateSpace {
public:
    Space(const Table &table, int states)
        : RealVectorStateSpace(states + 1), metric_(table.row("metric")), wraps_(states) {
        setBounds(box(table.row("ranges"), states, states + 1));
        for (int i : table.indices("angles")) wraps_[i] = 1;
    }

    double gap(const double *a, const double *b, int i) const {
        const double size = std::abs(a[i] - b[i]);
        return wraps_[i] && size > M_PI ? 2 * M_PI - size : size;
    }

    double distance(const ob::State *a, const ob::State *b) const override {
        double squared = 0;
        for (size_t i = 0; i < metric_.size(); ++i)
            squared += World::square(metric_[i] * gap(values(a), values(b), i));
        return std::sqrt(squared);
    }

    void registerProjections() override {}

private:
    const Numbers metric_;
    std::vector<char> wraps_;
};

// The states near the goal: the position within a ball, each other state within its own tolerance.
class Goal : public ob::GoalSampleableRegion {
public:
    Goal(const ob::SpaceInformationPtr &information, const Table &table)
        : GoalSampleableRegion(information), goal_(table.row("goal")),
          tolerances_(table.row("tolerances")), placing_(goal_.size()) {
        for (int i : table.indices("position")) placing_[i] = 1;
        setThreshold(1);
    }

    double distanceGoal(const ob::State *state) const override {
        double position = 0, others = 0;
        for (size_t i = 0; i < goal_.size(); ++i) {
            const double gap = si_->getStateSpace()->as<Space>()->gap(values(state), goal_.data(), i);
            if (placing_[i]) position += World::square(gap / tolerances_[i]);
            else others = std::max(others, gap / tolerances_[i]);
        }
        return std::max(std::sqrt(position), others);
    }

    void sampleGoal(ob::State *state) const override {
        std::copy(goal_.begin(), goal_.end(), values(state));
    }

    unsigned maxSampleCount() const override { return 1; }

private:
    const Numbers goal_, tolerances_;
    std::vector<char> placing_;
};

class Effort : public ob::OptimizationObjective {
public:
    using OptimizationObjective::OptimizationObjective;

    ob::Cost stateCost(const ob::State *) const override { return identityCost(); }

    ob::Cost motionCost(const ob::State *from, const ob::State *to) const override {
        const int last = si_->getStateDimension() - 1;
        return ob::Cost(values(to)[last] - values(from)[last]);
    }
};

// SST tells of its best cost only when it stops.
struct WatchedSst : oc::SST {
    using SST::SST;
    double best() const { return prevSolutionCost_.value(); }
};

// Plans until the time is up or `best` is at most `enough`, and prints each fall of `best`.
void run(ob::Planner &planner, const ob::ProblemDefinitionPtr &problem, double seconds,
         double enough, const std::function<double()> &best) {
    planner.setProblemDefinition(problem);
    planner.setup();
    const std::clock_t start = std::clock();
    const auto elapsed = [&] { return double(std::clock() - start) / CLOCKS_PER_SEC; };
    double reported = INFINITY;
    const auto report = [&] {
        if (best() < reported) std::printf("%.9g %.9g\n", elapsed(), reported = best());
    };
    // Reading the clock is a system call, and dearer than a quick iteration.
    unsigned iterations = 0;
    planner.solve(ob::PlannerTerminationCondition([&] {
        report();
        return reported <= enough || (++iterations % 32 == 0 && elapsed() >= seconds);
    }));
    report();
}

void raceWithControls(const Table &table, bool firstOnly, double seconds) {
    const World world(table);
    const Dynamics dynamics(table);
    const int n = world.states, m = table.row("controls").size() / 2;
    const auto space = std::make_shared<Space>(table, n);
    const auto controls = std::make_shared<oc::RealVectorControlSpace>(space, m);
    controls->setBounds(box(table.row("controls"), m, m));

    const auto information = std::make_shared<oc::SpaceInformation>(space, controls);
    information->setPropagationStepSize(table.number("step"));
    information->setMinMaxControlDuration(1, table.number("steps"));
    information->setStatePropagator(
        [&](const ob::State *from, const oc::Control *control, double, ob::State *to) {
            const double *input = control->as<oc::RealVectorControlSpace::ControlType>()->values;
            double next[Dynamics::maxStates + 1];
            dynamics.advance(values(from), input, next);
            next[n] = world.pierced(values(from), next) ? INFINITY : values(from)[n] + dynamics.cost(input);
            std::copy(next, next + n + 1, values(to));
        });
    information->setStateValidityChecker([&](const ob::State *state) {
        return std::isfinite(values(state)[n]) && world.admits(values(state));
    });
    information->setup();

    const auto problem = std::make_shared<ob::ProblemDefinition>(information);
    ob::ScopedState<> start(space);
    for (int i = 0; i <= n; ++i) start[i] = i < n ? table.row("start")[i] : 0;
    problem->addStartState(start);
    problem->setGoal(std::make_shared<Goal>(information, table));
    problem->setOptimizationObjective(std::make_shared<Effort>(information));

    if (firstOnly) {
        oc::RRT planner(information);
        planner.setGoalBias(table.number("goal_bias"));
        const auto cost = [&]() -> double {
            if (!problem->hasExactSolution()) return INFINITY;
            return values(problem->getSolutionPath()->as<oc::PathControl>()->getStates().back())[n];
        };
        return run(planner, problem, seconds, 0, cost);
    }
    WatchedSst planner(information);
    planner.setGoalBias(table.number("goal_bias"));
    planner.setSelectionRadius(table.number("selection_radius"));
    planner.setPruningRadius(table.number("pruning_radius"));
    run(planner, problem, seconds, 0, [&] { return planner.best(); });
}

void raceDubins(const Table &table, double seconds) {
    using Pose = ob::SE2StateSpace::StateType;
    const World world(table);
    const auto space = std::make_shared<ob::DubinsStateSpace>(table.number("turning_radius"));
    space->setBounds(box(table.row("ranges"), 2, 2));

    const auto information = std::make_shared<ob::SpaceInformation>(space);
    information->setMotionValidator(std::make_shared<ob::DubinsMotionValidator>(information));
    information->setStateValidityCheckingResolution(table.number("resolution"));
    information->setStateValidityChecker([&](const ob::State *state) {
        const Pose *pose = state->as<Pose>();
        const double coordinates[] = {pose->getX(), pose->getY(), pose->getYaw()};
        return world.admits(coordinates);
    });
    information->setup();

    const auto problem = std::make_shared<ob::ProblemDefinition>(information);
    ob::ScopedState<> start(space), goal(space);
    start = table.row("start");
    goal = table.row("goal");
    problem->setStartAndGoalStates(start, goal, 1e-6);
    problem->setOptimizationObjective(std::make_shared<ob::PathLengthOptimizationObjective>(information));

    ompl::geometric::RRTstar planner(information);
    planner.setRange(table.number("range"));
    planner.setGoalBias(table.number("goal_bias"));
    planner.setRewireFactor(table.number("rewire_factor"));
    const double speed = table.number("speed");
    run(planner, problem, seconds, table.number("enough"), [&] { return planner.bestCost().value() / speed; });
}

}  // namespace

int main(int count, char **arguments) try {
    if (count != 4) throw std::runtime_error("usage: harness sst|rrt|dubins SEED SECONDS");
    const std::string planner = arguments[1];
    ompl::msg::setLogLevel(ompl::msg::LOG_ERROR);
    // OMPL takes no seed of zero.
    ompl::RNG::setSeed(1 + std::stoul(arguments[2]));
    const Table table(std::cin);
    const double seconds = std::stod(arguments[3]);
    if (planner == "dubins") raceDubins(table, seconds);
    else raceWithControls(table, planner == "rrt", seconds);
    return 0;
} catch (const std::exception &error) {
    std::cerr << "harness: " << error.what() << '\n';
    return 2;
}
