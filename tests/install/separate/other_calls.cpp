// With DEG_SEPARATE_COMPILATION, every kind of graph must link against the one file that has the definitions.
#include <deg/any_durable.hpp>
#include <deg/durable.hpp>
#include <deg/io.hpp>
#include <stdexcept>

#ifdef XSIMD_VERSION_MAJOR
#error "the facade includes the kernels"
#endif

// These compile each call, so that the linker misses none.
template class deg::BasicSearchableGraph<deg::detail::TypedInput<deg::L2, float>>;
template class deg::BasicSearchableGraph<deg::detail::AnyInput>;
template class deg::WritableGraph<deg::AnySearchableGraph>;
template class deg::BasicDurableGraph<deg::AnySearchableGraph>;
template class deg::DynamicExplorationGraph<deg::Hamming, std::uint8_t>;
template class deg::DurableGraph<deg::Cosine, deg::Half>;
template class deg::GraphView<deg::L2, float>;

namespace {

struct Difference {
    float operator()(const float* a, const float* b, std::size_t /*dimension*/) const { return std::abs(*a - *b); }
};

void require(bool holds) {
    if (!holds) throw std::runtime_error("a call gave a wrong answer");
}

}  // namespace

int main() {
    deg::DynamicExplorationGraph<Difference> own(1);
    own.insert(1, std::vector{3.0F});
    require(own.browse(std::vector{1.0F}).next(5) == deg::Result{{1, 2}});

    deg::AnyDurableGraph::open("folder", 1).insert_or_assign(7, std::vector{3.0});
    deg::DurableGraph<deg::L2>::reopen("folder").save("saved.deg");
    require(deg::inspect("saved.deg").size == 1 && deg::AnyGraph::map("saved.deg").contains(7));

    std::error_code error;
    require(!deg::import_hnswlib<deg::DynamicExplorationGraph<deg::L2>>("saved.deg", 1, error) && error);
    require(!deg::AnyGraph::import_deglib("saved.deg", 0, {}, error) && !deg::kernel_name().empty());
}
