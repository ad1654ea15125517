// Compares a damping rule and a starting guess of one's own with the built-in solvers.
// Usage: solver_variants [FOLDER or NET.inp]

#include <algorithm>
#include <headrace/headrace.hpp>
#include <iostream>

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

/// No head moves by more than 50 m in a step, except in the first.
double limit_head_change(NewtonStep& step) {
    double largest = 50.0;
    for (const double change : step.head_changes()) {
        largest = std::max(largest, std::abs(change));
    }
    return step.iteration() == 1 ? 1.0 : 50.0 / largest;
}

/// Every solve forgets the last one.
void start_at_ten_litres(const Network& /*network*/, const State& /*state*/,
                         std::span<double> flows) {
    std::ranges::fill(flows, 0.01);
}

}  // namespace

int main(int argc, char** argv) try {
    const std::vector<SolverVariant> variants{
        {"default"},
        {"newton", {.newton = plain_newton()}},
        {"damped", {.newton = {.step_rule = limit_head_change}}},
        {"cold", {.newton = {.starting_guess = start_at_ten_litres}}},
        {"eigen", {.linear_solver = EigenLdlt{}}}};
    std::cout << format_table(compare_variants(argc > 1 ? argv[1] : "examples", variants));
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
