// A problem as the Rust side writes it: lines of a name and then numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <istream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

using Numbers = std::vector<double>;

class Table {
public:
    explicit Table(std::istream &input) {
        for (std::string line; std::getline(input, line);) {
            std::istringstream words(line);
            std::string name;
            words >> name;
            Numbers &row = rows_[name];
            for (std::string word; words >> word;) row.push_back(std::stod(word));
        }
    }

    const Numbers &row(const std::string &name) const {
        const auto found = rows_.find(name);
        if (found == rows_.end()) throw std::runtime_error("the problem has no `" + name + "`");
        return found->second;
    }

    double number(const std::string &name) const { return row(name).at(0); }

    std::vector<int> indices(const std::string &name) const {
        return {row(name).begin(), row(name).end()};
    }

private:
    std::map<std::string, Numbers> rows_;
};

// The bounds on the states, and the obstacles.
class World {
public:
    explicit World(const Table &table)
        : states(table.row("start").size()), position(table.indices("position")),
          bounds(table.row("bounds")), balls_(table.row("balls")), boxes_(table.row("boxes")),
          robot_(table.number("robot_radius")) {}

    bool admits(const double *state) const {
        for (int i = 0; i < states; ++i)
            if (!(bounds[2 * i] <= state[i] && state[i] <= bounds[2 * i + 1])) return false;
        for (size_t at = 0; at < balls_.size(); at += 4) {
            double squared = 0;
            for (size_t axis = 0; axis < position.size(); ++axis)
                squared += square(state[position[axis]] - balls_[at + axis]);
            if (squared <= square(balls_[at + 3] + robot_)) return false;
        }
        for (size_t at = 0; at < boxes_.size(); at += 6) {
            double squared = 0;
            for (size_t axis = 0; axis < position.size(); ++axis) {
                const double value = state[position[axis]];
                squared += square(value - std::clamp(value, boxes_[at + axis], boxes_[at + 3 + axis]));
            }
            if (squared <= square(robot_)) return false;
        }
        return true;
    }

    // Whether the chord between two states passes through a box, as it can through a thin wall.
    bool pierced(const double *from, const double *to) const {
        for (size_t at = 0; at < boxes_.size(); at += 6) {
            double enter = 0, leave = 1;
            for (size_t axis = 0; axis < position.size() && enter <= leave; ++axis) {
                const double start = from[position[axis]], step = to[position[axis]] - start;
                const double low = (boxes_[at + axis] - start) / step;
                const double high = (boxes_[at + 3 + axis] - start) / step;
                enter = std::max(enter, std::min(low, high));
                leave = std::min(leave, std::max(low, high));
            }
            if (enter <= leave) return true;
        }
        return false;
    }

    static double square(double value) { return value * value; }

    const int states;
    const std::vector<int> position;
    const Numbers bounds;  // Low and high, for each state and then each input.

private:
    const Numbers balls_;  // Three coordinates and a radius for each.
    const Numbers boxes_;  // Two corners of three coordinates for each.
    const double robot_;
};

// One step of time under a constant input, and its cost.
class Dynamics {
public:
    static constexpr int maxStates = 64;

    explicit Dynamics(const Table &table)
        : states_(table.row("start").size()), inputs_(table.row("controls").size() / 2),
          step_(table.number("step")), transition_(table.row("transition")),
          weights_(table.row("weights")) {
        // The other side gives the step from one state under one input, by its own equations.
        const Numbers &witness = table.row("witness");
        double next[maxStates];
        if (transition_.empty() && (states_ != 5 || inputs_ != 2)) refuse();
        advance(witness.data(), witness.data() + states_, next);
        for (int i = 0; i < states_; ++i)
            if (!(std::abs(next[i] - witness.at(states_ + inputs_ + i)) < 1e-4)) refuse();
    }

    void advance(const double *state, const double *input, double *next) const {
        if (transition_.empty()) return driveCar(state, input, next);
        const double *entry = transition_.data();
        for (int i = 0; i < states_; ++i) {
            double sum = 0;
            for (int j = 0; j < states_; ++j) sum += *entry++ * state[j];
            for (int j = 0; j < inputs_; ++j) sum += *entry++ * input[j];
            next[i] = sum + *entry++;
        }
    }

    double cost(const double *input) const {
        double rate = 1;
        for (int i = 0; i < inputs_; ++i)
            for (int j = 0; j < inputs_; ++j) rate += input[i] * weights_[i * inputs_ + j] * input[j];
        return step_ * rate;
    }

private:
    [[noreturn]] static void refuse() {
        throw std::runtime_error("the harness does not have this model's equations");
    }

    // Speed, curvature and heading are exact, and the position follows by Simpson's rule.
    void driveCar(const double *state, const double *input, double *next) const {
        const double speed = state[3], curvature = state[4];
        next[0] = state[0];
        next[1] = state[1];
        for (int k = 0; k < 3; ++k) {
            const double t = 0.5 * k * step_, weight = (k == 1 ? 4 : 1) * step_ / 6;
            const double slope = speed * input[1] + curvature * input[0];
            next[2] = state[2] + t * (speed * curvature + t * (slope / 2 + t * input[0] * input[1] / 3));
            next[3] = speed + t * input[0];
            next[4] = curvature + t * input[1];
            next[0] += weight * next[3] * std::cos(next[2]);
            next[1] += weight * next[3] * std::sin(next[2]);
        }
        next[2] = std::remainder(next[2], 2 * M_PI);
    }

    const int states_, inputs_;
    const double step_;
    const Numbers transition_;  // The rows of [Φ Γ γ] in x' = Φx + Γu + γ, or none for the car.
    const Numbers weights_;
};
