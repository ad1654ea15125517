// LDLᵀ of a nodal matrix, done as star-mesh transformations. A node with ground g and couplings
// c_a to its remaining neighbours has the pivot d = g + Σ c_a. With l_a = c_a / d, eliminating it
// adds l_a g to each neighbour's ground and l_a c_b to the coupling of each pair. Nothing is ever
// subtracted (Grassmann et al. 1985), so the factors are accurate however widely the conductances
// differ, and a pivot is zero exactly when a part of the graph does not reach ground.

#include "linear/replay.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <ranges>
#include <utility>

// Highway compiles this file once per instruction set, by including it again. Nothing here is
// wide, but fused multiply-adds save a quarter of the instructions.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linear/replay.cpp"  // NOLINT(cppcoreguidelines-macro-usage)
#include <hwy/foreach_target.h>

// These must follow foreach_target.h.
#include <hwy/highway.h>

#include "linear/repeat-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {
namespace {

/// A few values stay in registers while the array around them is written to.
template <std::size_t Degree>
std::array<double, Degree> copy_if_few(std::span<const double> values, Fixed<Degree> /*degree*/) {
    return [&]<std::size_t... At>(std::index_sequence<At...>) {
        return std::array{values[At]...};
    }(std::make_index_sequence<Degree>{});
}

std::span<const double> copy_if_few(std::span<const double> values, std::size_t /*degree*/) {
    return values;
}

class Replay final : public StagedSolver {
public:
    explicit Replay(Schedule schedule)
        : schedule_(std::move(schedule)),
          entries_(schedule_.neighbours.size()),
          inverse_pivots_(schedule_.nodes.size()),
          cells_(schedule_.nodes.size()) {}

    [[nodiscard]] std::span<const Index> tail() const override { return schedule_.tail_nodes(); }

    [[nodiscard]] bool begin_solve(const NodalMatrix& matrix, std::span<double> b) override {
        std::ranges::fill(entries_, 0.0);
        for (std::size_t edge = 0; edge < matrix.coupling.size(); ++edge) {
            entries_[schedule_.entry_of_edge[edge]] += matrix.coupling[edge];
        }
        const std::span<Cell> cells{cells_};
        for (std::size_t node = 0; node < cells.size(); ++node) {
            cells[node] = Cell{matrix.ground[node], b[node]};
        }
        const bool regular = eliminate(b);
        substitute_back(schedule_.tail, b);
        return regular;
    }

    void solve_tail(std::span<double> b) override {
        substitute_forward(schedule_.tail, b);
        substitute_back(schedule_.tail, b);
    }

    void finish_solve(std::span<double> x) override { substitute_back(schedule_.body, x); }

    void solve(std::span<double> b) override {
        substitute_forward(schedule_.body, b);
        solve_tail(b);
        finish_solve(b);
    }

private:
    /// A node's ground and right-hand side, which are updated alike, in one register.
    using Cell [[gnu::vector_size(2 * sizeof(double))]] = double;

    /// Factorises, and leaves D⁻¹ L⁻¹ b in `x`.
    [[gnu::flatten]] bool eliminate(std::span<double> x) {
        const std::span<const Index> nodes{schedule_.nodes};
        const std::span<const Index> neighbours{schedule_.neighbours};
        const std::span<const Index> targets{schedule_.targets};
        const std::span<double> entries{entries_};
        const std::span<double> inverse_pivots{inverse_pivots_};
        const std::span<Cell> cells{cells_};
        std::size_t column = 0;
        std::size_t entry = 0;
        std::size_t pair = 0;
        bool regular = true;
        const auto eliminate_node = [&](auto degree) {
            const Index node = nodes[column];
            const Cell cell = cells[node];
            const auto couplings = copy_if_few(entries.subspan(entry, degree), degree);
            const double pivot = std::accumulate(couplings.begin(), couplings.end(), cell[0]);
            // Each connected part ends in a node without neighbours. A zero pivot further down
            // turns into NaN and reaches it.
            regular = regular && (degree > 0 || pivot > 0.0);
            const double inverse = 1.0 / pivot;
            inverse_pivots[column++] = inverse;
            x[node] = cell[1] * inverse;
            for (std::size_t a = 0; a < degree; ++a) {
                const double share = couplings[a] * inverse;
                entries[entry + a] = share;
                cells[neighbours[entry + a]] += share * cell;
                for (std::size_t b = a + 1; b < degree; ++b) {
                    entries[targets[pair++]] += share * couplings[b];
                }
            }
            entry += degree;
        };
        for (const Schedule::Stage* stage : {&schedule_.body, &schedule_.tail}) {
            for (const Schedule::Run run : stage->runs) {
                repeat(run, eliminate_node);
            }
        }
        return regular;
    }

    [[gnu::flatten]] void substitute_forward(const Schedule::Stage& stage,
                                             std::span<double> b) const {
        std::size_t column = stage.first_node;
        std::size_t entry = stage.first_entry;
        for (const Schedule::Run run : stage.runs) {
            repeat(run, [&](auto degree) {
                double& own = b[schedule_.nodes[column]];
                const double value = own;
                own = value * inverse_pivots_[column++];
                for (std::size_t a = 0; a < degree; ++a) {
                    b[schedule_.neighbours[entry + a]] += entries_[entry + a] * value;
                }
                entry += degree;
            });
        }
    }

    [[gnu::flatten]] void substitute_back(const Schedule::Stage& stage, std::span<double> x) const {
        std::size_t column = stage.last_node;
        std::size_t entry = stage.last_entry;
        for (const Schedule::Run run : std::views::reverse(stage.runs)) {
            repeat(run, [&](auto degree) {
                entry -= degree;
                double& own = x[schedule_.nodes[--column]];
                double sum = own;
                for (std::size_t a = degree; a-- > 0;) {  // the most recently solved neighbour last
                    sum += entries_[entry + a] * x[schedule_.neighbours[entry + a]];
                }
                own = sum;
            });
        }
    }

    Schedule schedule_;
    std::vector<double> entries_;  // couplings before a node is eliminated, shares l_a after
    std::vector<double> inverse_pivots_;
    std::vector<Cell> cells_;
};

void construct_replay(Schedule& schedule, std::unique_ptr<StagedSolver>& solver) {
    solver = std::make_unique<Replay>(std::move(schedule));
}

}  // namespace
}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headrace::detail {

HWY_EXPORT(construct_replay);

std::unique_ptr<StagedSolver> make_replay(Schedule schedule) {
    std::unique_ptr<StagedSolver> solver;
    HWY_DYNAMIC_DISPATCH(construct_replay)(schedule, solver);
    return solver;
}

}  // namespace headrace::detail
#endif
