// Powers and logarithms in SIMD. Highway includes this once per instruction set.

#if defined(HEADRACE_POWERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_POWERS_INL
#undef HEADRACE_POWERS_INL
#else
#define HEADRACE_POWERS_INL
#endif

#include <algorithm>
#include <numbers>

#include "core/vectors-inl.hpp"
#include "steady/laws/fitted_functions.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

/// By Estrin's scheme, whose short chains of dependent operations keep the processor busy.
HWY_INLINE Vector polynomial(const Polynomial& c, Vector x) {
    const Vector x2 = hn::Mul(x, x);
    const Vector x4 = hn::Mul(x2, x2);
    const Vector low =
        hn::MulAdd(x2, hn::MulAdd(x, all(c[3]), all(c[2])), hn::MulAdd(x, all(c[1]), all(c[0])));
    const Vector middle =
        hn::MulAdd(x2, hn::MulAdd(x, all(c[7]), all(c[6])), hn::MulAdd(x, all(c[5]), all(c[4])));
    const Vector high =
        hn::MulAdd(x2, hn::MulAdd(x, all(c[11]), all(c[10])), hn::MulAdd(x, all(c[9]), all(c[8])));
    return hn::MulAdd(x4, hn::MulAdd(x4, high, middle), low);
}

using Bits = hn::RebindToUnsigned<Tag>;

/// For a positive x = 2^e (1.5 + u), with u from -0.5 to 0.5: e.
HWY_INLINE Vector binary_exponent(Vector x) {
    constexpr double two_to_52 = 0x1p52;
    const Vector field = hn::BitCast(Tag{}, hn::ShiftRight<52>(hn::BitCast(Bits{}, x)));
    return hn::Sub(hn::Or(field, all(two_to_52)), all(two_to_52 + 1023.0));
}

/// And u.
HWY_INLINE Vector centred_mantissa(Vector x) {
    const Vector field = hn::And(x, hn::BitCast(Tag{}, hn::Set(Bits{}, (1ULL << 52U) - 1)));
    return hn::Sub(hn::Or(field, all(1.0)), all(1.5));
}

HWY_INLINE Vector natural_log(const Polynomial& fit, Vector x) {
    return hn::MulAdd(binary_exponent(x), all(std::numbers::ln2),
                      polynomial(fit, centred_mantissa(x)));
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3

/// By the hexadecimal digit of x that starts at this bit.
template <int Bit>
HWY_INLINE Vector look_up(const FittedPower::Table& table, Vector x) {
    return Vector{_mm512_permutex2var_pd(hn::LoadU(Tag{}, table.data()).raw,
                                         hn::ShiftRight<Bit>(hn::BitCast(Bits{}, x)).raw,
                                         hn::LoadU(Tag{}, &table[8]).raw)};
}

/// x^a for x from 1e-38, and constant beyond 1e38.
HWY_INLINE Vector power(const FittedPower& fit, Vector x) {
    x = hn::Min(x, all(1e38));
    const Vector mantissa{
        _mm512_maskz_getmant_pd(0xFF, x.raw, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero)};
    const Vector u = hn::MulSub(mantissa, look_up<48>(fit.inverse_middle, x), all(1.0));
    const Vector u2 = hn::Mul(u, u);
    const auto& c = fit.near_one;
    const Vector high =
        hn::MulAdd(u2, hn::MulAdd(u, all(c[5]), all(c[4])), hn::MulAdd(u, all(c[3]), all(c[2])));
    const Vector scale =
        hn::Mul(hn::Mul(look_up<56>(fit.by_sixteens, x), look_up<52>(fit.by_ones, x)),
                look_up<48>(fit.by_interval, x));
    return hn::Mul(scale, hn::MulAdd(u2, high, hn::MulAdd(u, all(c[1]), all(c[0]))));
}

/// Replaces whole vectors of values by their powers.
inline void raise(const FittedPower& fit, std::span<double> values) {
    const Lanes items{values};
    for (std::size_t item = 0; item < values.size() / vector_width(); ++item) {
        items.set(item, power(fit, items[item]));
    }
}

#else

/// Four vectors that take each step together, so that none waits for its own last one.
struct Four {
    Member a, b, c, d;  // NOLINT(*-ref-data-members)

    template <std::size_t Count>
    HWY_INLINE void set_to_polynomial(const std::array<double, Count>& terms, const Four& x) {
        a = b = c = d = all(terms.back());
#pragma GCC unroll 16
        for (std::size_t order = Count - 1; order > 0; --order) {
            const Vector term = all(terms[order - 1]);
            a = hn::MulAdd(a, x.a, term);
            b = hn::MulAdd(b, x.b, term);
            c = hn::MulAdd(c, x.c, term);
            d = hn::MulAdd(d, x.d, term);
        }
    }
};

/// For 2^(a e): leaves in `fraction` what is left of a e after rounding, and returns 2 to the rest.
HWY_INLINE Vector split_scale(double exponent, Vector x, Vector& fraction) {
    constexpr double rounder = 0x1.8p52 + 1023.0;  // leaves the biased whole part in the low bits
    const Vector scaled = hn::Mul(all(exponent), binary_exponent(x));
    const Vector rounded = hn::Add(scaled, all(rounder));
    fraction = hn::Sub(scaled, hn::Sub(rounded, all(rounder)));
    return hn::BitCast(Tag{}, hn::ShiftLeft<52>(hn::BitCast(Bits{}, rounded)));
}

/// Replaces whole vectors of positive values by x^a = 2^(a e) (1.5 + u)^a, for |a| <= 1. The two
/// factors are independent, so this takes a third of the time of exp(a log x).
HWY_NOINLINE inline void raise(const FittedPower& fit, std::span<double> values) {
    const Lanes items{values};
    const std::size_t count = values.size() / vector_width();
    for (std::size_t a = 0; a < count; a += 4) {
        // At the end, the last vector stands in for those that are missing.
        const std::size_t b = std::min(a + 1, count - 1);
        const std::size_t c = std::min(a + 2, count - 1);
        const std::size_t d = std::min(a + 3, count - 1);
        Four u{centred_mantissa(items[a]), centred_mantissa(items[b]), centred_mantissa(items[c]),
               centred_mantissa(items[d])};
        Four y{all(0.0), all(0.0), all(0.0), all(0.0)};
        y.set_to_polynomial(fit.mantissa, u);
        y.a = hn::Mul(y.a, split_scale(fit.exponent, items[a], u.a));
        y.b = hn::Mul(y.b, split_scale(fit.exponent, items[b], u.b));
        y.c = hn::Mul(y.c, split_scale(fit.exponent, items[c], u.c));
        y.d = hn::Mul(y.d, split_scale(fit.exponent, items[d], u.d));
        Four scale{all(0.0), all(0.0), all(0.0), all(0.0)};
        scale.set_to_polynomial(fit.exp2, u);
        items.set(a, hn::Mul(y.a, scale.a));
        items.set(b, hn::Mul(y.b, scale.b));
        items.set(c, hn::Mul(y.c, scale.c));
        items.set(d, hn::Mul(y.d, scale.d));
    }
}

#endif

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
