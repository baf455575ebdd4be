// Browses Fashion-MNIST as a shopper would: from one picture to similar ones not yet seen, and on from the last of
// them.
#include <deg/deg.hpp>
#include <fstream>
#include <numeric>
#include <set>

#include "support/expect.hpp"
#include "support/fashion_mnist.hpp"
#include "support/picture_page.hpp"
#include "support/progress_bar.hpp"
#include "support/whole_number.hpp"

int main(int argc, char** argv) try {
    if (argc < 3 || argc > 5) throw std::invalid_argument("usage: browse FOLDER PAGE.html [IMAGES [TITLE]]");
    constexpr std::size_t steps = 12, shown = 10;
    const std::size_t most = argc > 3 ? example::whole_number(argv[3], "IMAGES", steps * shown + 1) : SIZE_MAX;
    const std::string title = example::escaped(argc > 4 ? argv[4] : "A walk through Fashion-MNIST");

    const example::Images images = example::read_images(argv[1], "train", most);
    std::vector<deg::Label> labels(images.rows());
    std::iota(labels.begin(), labels.end(), 0);
    deg::DynamicExplorationGraph<deg::L2, std::uint8_t> graph(images.dimension());
    graph.insert_batch(labels, images.values(), {0, example::ProgressBar("inserting")});

    std::ofstream page(argv[2]);
    page << "<!doctype html>\n<meta charset=utf-8>\n<title>" << title << "</title>\n"
         << "<style>body{font-family:sans-serif} img{width:8%} img:first-child{margin-right:4%}</style>\n"
         << "<h1>" << title << "</h1>\n<p>Each row shows a picture, then the nearest ones not yet seen.\n";
    const auto show = [&](deg::Label label) {
        page << "<img alt='image " << label << "' src='" << example::picture_url(images.row(label), example::image_side)
             << "'>\n";
    };

    deg::Label current = 0;
    std::set<deg::Label> seen{current};
    for (std::size_t step = 0; step < steps; ++step) {
        page << "<p>";
        show(current);
        const auto unseen = [&](deg::Label label) { return seen.count(label) == 0; };
        for (const deg::Neighbor& item : graph.explore_if(current, shown, unseen)) {
            show(item.label);
            seen.insert(item.label);
            current = item.label;
        }
    }
    page.close();
    if (!page) throw std::runtime_error(std::string("cannot write ") + argv[2]);
    example::expect(seen.size() == steps * shown + 1, "the page is written, and every step found new pictures");
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
