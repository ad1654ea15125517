// The pipes' laws in SIMD. Highway includes this once per instruction set.

#if defined(HEADRACE_PIPE_LAWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_PIPE_LAWS_INL
#undef HEADRACE_PIPE_LAWS_INL
#else
#define HEADRACE_PIPE_LAWS_INL
#endif

#include <numbers>

#include "headrace/elements/pipe_laws.hpp"
#include "headrace/steady/detail/laws/kernels.hpp"
#include "steady/laws/powers-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

/// Reads the coefficients of consecutive pipes.
struct Consecutive {
    std::size_t at;

    HWY_INLINE Vector operator()(const AlignedDoubles& values) const { return load(values, at); }
};

/// h/Q of a pipe's friction, and by how much dh/dQ exceeds it.
struct Friction {
    Member secant, curvature;  // NOLINT(*-ref-data-members)
};

// A law is evaluated in three passes over the pipes: base(), raise_all() of all the bases, and the
// law itself with the result. In one pass, the processor would wait on each pipe's chain of
// operations.

class PowerFriction {
public:
    explicit PowerFriction(const PipeCoefficients& pipes) : excess_(pipes.exponent - 1.0) {}

    template <class Read>
    HWY_INLINE static Vector base(const PipeCoefficients& /*pipes*/, Read /*read*/, Vector size) {
        return hn::Max(size, all(1e-38));
    }

    void raise_all(std::span<double> bases) const {
        if (excess_ != 1.0) {
            raise(fitted_functions().hazen_williams, bases);
        }
    }

    template <class Read>
    HWY_INLINE void operator()(const PipeCoefficients& pipes, Read read, Vector /*size*/,
                               Vector raised, Friction& friction) const {
        friction.secant = hn::Mul(read(pipes.resistance), raised);
        friction.curvature = hn::Mul(all(excess_), friction.secant);
    }

private:
    double excess_;  // of the exponent over 1
};

/// The vector form of DarcyWeisbach::head_loss.
class DarcyFriction {
public:
    explicit DarcyFriction(const PipeCoefficients& /*pipes*/) {}

    template <class Read>
    HWY_INLINE static Vector base(const PipeCoefficients& pipes, Read read, Vector size) {
        return hn::Max(hn::Mul(size, read(pipes.reynolds_per_flow)), all(turbulent_limit));
    }

    static void raise_all(std::span<double> bases) { raise(fitted_functions().viscous, bases); }

    template <class Read>
    HWY_INLINE void operator()(const PipeCoefficients& pipes, Read read, Vector size, Vector raised,
                               Friction& friction) const {
        const Vector reynolds = hn::Mul(size, read(pipes.reynolds_per_flow));
        const Vector viscous = hn::Mul(all(5.74), raised);
        const Vector argument = hn::Add(read(pipes.wall), viscous);
        const Vector logarithm = natural_log(log_, argument);
        const Vector inverse = hn::Div(all(1.0), hn::Mul(argument, logarithm));
        const Vector root = hn::Mul(hn::Mul(all(0.5 * std::numbers::ln10), argument), inverse);
        const Vector turbulent = hn::Mul(root, root);
        const Vector turbulent_trend =
            hn::Mul(hn::Mul(all(1.8), turbulent), hn::Mul(viscous, inverse));

        const Vector start = all(TransitionCubic::laminar_end);
        const Vector square = read(pipes.transition_square);
        const Vector t = hn::MulSub(reynolds, all(1.0 / laminar_limit), all(1.0));
        const Vector cubic = hn::Mul(t, read(pipes.transition_cube));
        const Vector transition =
            hn::MulAdd(t, hn::MulSub(t, hn::Add(square, cubic), start), start);
        const Vector transition_trend =
            hn::Mul(hn::Add(t, all(1.0)),
                    hn::MulSub(t, hn::MulAdd(all(3.0), cubic, hn::Add(square, square)), start));

        const auto is_turbulent = hn::Ge(reynolds, all(turbulent_limit));
        const Vector factor = hn::IfThenElse(is_turbulent, turbulent, transition);
        const Vector trend =
            hn::IfThenElse(is_turbulent, turbulent_trend, transition_trend);  // Re df/dRe

        const Vector scale = hn::Mul(read(pipes.resistance), size);
        const auto is_laminar = hn::Le(reynolds, all(laminar_limit));
        friction.secant = hn::IfThenElse(is_laminar, read(pipes.laminar), hn::Mul(scale, factor));
        friction.curvature = hn::IfThenZeroElse(is_laminar, hn::Mul(scale, hn::Add(factor, trend)));
    }

private:
    Polynomial log_ = fitted_functions().log;
};

HWY_INLINE hn::Vec<Bits> bits_of(Vector x) { return hn::BitCast(Bits{}, x); }

/// a / b for positive values, at most 13 % too large: a double's bits are nearly its logarithm.
HWY_INLINE Vector rough_ratio(Vector a, Vector b) {
    return hn::BitCast(Tag{}, hn::Add(hn::Sub(bits_of(a), bits_of(b)), bits_of(all(1.0))));
}

/// Likewise √(a / b), within 9 %, and exact where they are equal.
HWY_INLINE Vector rough_root_of_ratio(Vector a, Vector b) {
    return hn::BitCast(
        Tag{}, hn::Add(hn::Sub(hn::ShiftRight<1>(bits_of(a)), hn::ShiftRight<1>(bits_of(b))),
                       bits_of(all(1.0))));
}

/// The law of pipes in series at their flows. It starts from zeros.
struct SeriesLoss {
    // NOLINTBEGIN(*-ref-data-members)
    Member loss;
    Member size;  ///< the sum of the losses' sizes
    Member secant, curvature;
    // NOLINTEND(*-ref-data-members)

    /// Returns the pipe's loss. Its slope is taken at `rate`.
    template <class Law, class Read>
    HWY_INLINE Vector add(const Law& law, const PipeCoefficients& pipes, Read read, Vector flow,
                          Vector rate, Vector raised) {
        Friction friction{all(0.0), all(0.0)};
        law(pipes, read, rate, raised, friction);
        const Vector minor = hn::Mul(read(pipes.minor), rate);
        const Vector own_secant = hn::Add(friction.secant, hn::Add(minor, read(pipes.linear)));
        const Vector own_loss = hn::Mul(own_secant, flow);
        loss = hn::Add(loss, own_loss);
        size = hn::Add(size, hn::Abs(own_loss));
        secant = hn::Add(secant, own_secant);
        curvature = hn::Add(curvature, hn::Add(friction.curvature, minor));
        return own_loss;
    }

    [[nodiscard]] HWY_INLINE Vector slope(Slope kind, Vector drop) const {
        if (kind != Slope::chord) {
            return kind == Slope::secant ? secant : hn::Add(secant, curvature);
        }
        // For h = r Q|Q| the chord's slope is secant + curvature √(drop / loss). That serves for
        // other exponents too, and less 1.5 for a drop against the flow. Losses in series that
        // oppose each other are as hard to move as if they added up.
        const Vector reach = hn::CopySign(size, loss);
        const Vector target = hn::Add(drop, hn::Sub(reach, loss));
        // The least size is about the loss at the least flow of PowerFriction. With a much smaller
        // one, a pipe with exactly no flow would get a slope without bound.
        const Vector root = rough_root_of_ratio(hn::Abs(target), hn::Max(size, all(1e-62)));
        const Vector against =
            hn::IfThenElseZero(hn::Lt(hn::Mul(target, reach), all(0.0)), all(1.5));
        return hn::MulAdd(curvature, hn::Max(hn::Sub(root, against), all(0.0)), secant);
    }
};

/// The size of flow at which a pipe's slope is taken: see Slope.
template <bool FloorsSlope>
HWY_INLINE Vector rate_of(Vector flow, [[maybe_unused]] Vector typical_flow) {
    if constexpr (FloorsSlope) {
        return hn::IfThenElse(hn::Lt(hn::Abs(flow), hn::Mul(all(idle_flow_share), typical_flow)),
                              hn::Mul(all(idle_slope_share), typical_flow), hn::Abs(flow));
    } else {
        return hn::Abs(flow);
    }
}

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
