#pragma once

#include <concepts>
#include <optional>
#include <type_traits>

namespace headrace::detail {

/// A type that can only have been meant as what `Holder` holds. A holder takes even those that fail
/// its concept, in order to say why: the compiler alone would just find no conversion.
template <class Type, class Holder>
concept MeantFor = std::is_class_v<Type> && !std::is_base_of_v<Holder, Type> &&
                   !std::same_as<Type, std::nullopt_t> &&
                   !requires(const Type& wrapper) { wrapper.has_value(); } &&
                   !requires(const Type& list) { list.begin(); };

}  // namespace headrace::detail
