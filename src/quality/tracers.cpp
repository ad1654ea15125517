#include "headrace/quality/detail/transport.hpp"
#include "quality/passes.hpp"

namespace headrace::detail {

namespace {

using ManyTracers = Transport<NoReaction<tracers_per_pass>>;

#ifdef __x86_64__
/// The same arithmetic, and so the same bits, in vectors of twice the width.
class WideTracers final : public ManyTracers {
public:
    using ManyTracers::ManyTracers;

    [[nodiscard]] std::unique_ptr<QualityPass> clone() const override {
        return std::make_unique<WideTracers>(*this);
    }
    [[gnu::target("avx2"), gnu::flatten]] void advance(const QualityStep& step) override {
        ManyTracers::advance(step);
    }
};
#endif

}  // namespace

std::unique_ptr<QualityPass> start_tracers(const QualityStart& start) {
    if (start.species.size() == 1) {
        return std::make_unique<Transport<NoReaction<1>>>(NoReaction<1>{}, start);
    }
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        return std::make_unique<WideTracers>(NoReaction<tracers_per_pass>{}, start);
    }
#endif
    return std::make_unique<ManyTracers>(NoReaction<tracers_per_pass>{}, start);
}

}  // namespace headrace::detail
