// The scheduled factorisation of one matrix per SIMD lane.
// Highway includes this once per instruction set.

#if defined(HEADRACE_LANE_LDLT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_LANE_LDLT_INL
#undef HEADRACE_LANE_LDLT_INL
#else
#define HEADRACE_LANE_LDLT_INL
#endif

#include <ranges>

#include "core/vectors-inl.hpp"
#include "linear/repeat-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

/// The method is that of replay.cpp. A singular matrix leaves NaN in its lane. `Matrix` is Lanes,
/// or Shared for one that is already factorised.
template <class Matrix>
class LaneLdlt {
public:
    /// `matrix` has the couplings by entry, and then each node's ground. They become the shares and
    /// the inverse pivots.
    LaneLdlt(const Schedule& schedule, Matrix matrix) : schedule_(&schedule), matrix_(matrix) {}

    /// Factorises, and leaves D⁻¹ L⁻¹ b in place of b.
    HWY_NOINLINE void eliminate(Lanes b) const {
        Eliminate task{at(0, 0, b), schedule_->targets.begin()};
        for (const Schedule::Stage* stage : {&schedule_->body, &schedule_->tail}) {
            for (const Schedule::Run run : stage->runs) {
                repeat(run, task);
            }
        }
    }

    HWY_NOINLINE void substitute_forward(const Schedule::Stage& stage, Lanes b) const {
        Forward task{at(stage.first_node, stage.first_entry, b)};
        for (const Schedule::Run run : stage.runs) {
            repeat(run, task);
        }
    }

    HWY_NOINLINE void substitute_back(const Schedule::Stage& stage, Lanes x) const {
        Back task{at(stage.last_node, stage.last_entry, x)};
        for (const Schedule::Run run : std::views::reverse(stage.runs)) {
            repeat(run, task);
        }
    }

private:
    /// A place in the schedule. It is a local value, so that it stays in registers.
    struct Cursor {
        std::span<const Index> nodes, neighbours;
        Matrix matrix;
        Lanes b;
        std::size_t column = 0, entry = 0;
    };

    struct Eliminate : Cursor {
        std::vector<Index>::const_iterator target;

        template <class Degree>
        HWY_INLINE void operator()(Degree degree) {
            auto& [nodes, neighbours, matrix, b, column, entry] = static_cast<Cursor&>(*this);
            const Index node = nodes[column++];
            const Vector ground = matrix[neighbours.size() + node];
            const Vector own = b[node];
            Vector pivot = ground;
            for (std::size_t a = 0; a < degree; ++a) {
                pivot = hn::Add(pivot, matrix[entry + a]);
            }
            const Vector inverse = hn::Div(all(1.0), pivot);
            matrix.set(neighbours.size() + node, inverse);
            b.set(node, hn::Mul(own, inverse));
            for (std::size_t a = 0; a < degree; ++a) {
                const Vector share = hn::Mul(matrix[entry + a], inverse);
                const Index neighbour = neighbours[entry + a];
                matrix.set(entry + a, share);
                matrix.add_product(neighbours.size() + neighbour, share, ground);
                b.add_product(neighbour, share, own);
                for (std::size_t other = a + 1; other < degree; ++other) {
                    matrix.add_product(*target++, share, matrix[entry + other]);
                }
            }
            entry += degree;
        }
    };

    struct Forward : Cursor {
        template <class Degree>
        HWY_INLINE void operator()(Degree degree) {
            auto& [nodes, neighbours, matrix, b, column, entry] = static_cast<Cursor&>(*this);
            const Index node = nodes[column++];
            const Vector own = b[node];
            b.set(node, hn::Mul(own, matrix[neighbours.size() + node]));
            for (std::size_t a = 0; a < degree; ++a) {
                b.add_product(neighbours[entry + a], matrix[entry + a], own);
            }
            entry += degree;
        }
    };

    struct Back : Cursor {
        template <class Degree>
        HWY_INLINE void operator()(Degree degree) {
            auto& [nodes, neighbours, matrix, x, column, entry] = static_cast<Cursor&>(*this);
            const Index node = nodes[--column];
            entry -= degree;
            Vector sum = x[node];
            for (std::size_t a = degree; a-- > 0;) {
                sum = hn::MulAdd(matrix[entry + a], x[neighbours[entry + a]], sum);
            }
            x.set(node, sum);
        }
    };

    [[nodiscard]] Cursor at(std::size_t column, std::size_t entry, Lanes b) const {
        return {schedule_->nodes, schedule_->neighbours, matrix_, b, column, entry};
    }

    const Schedule* schedule_;
    Matrix matrix_;
};

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
