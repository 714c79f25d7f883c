#include "ui/tools/value_tool.h"

#include <lacuna/imaging/value_range.h>

namespace lacuna::ui {

void ValueTool::press(const Press& press) {
    const ImagePtr image = sliceOf(bench_.document.project().source.image, press.slice);
    const QPoint pixel = pixelOf(press.position);
    if (!QRect(QPoint(), sizeOf(image->extent())).contains(pixel))
        return;
    const bool wand = bench_.actions.wand->isChecked();
    Selection selection{(wand ? bench_.actions.wand : bench_.actions.byValue)->objectName(),
                        {},
                        wand ? std::optional(Point{pixel.x(), pixel.y()}) : std::nullopt,
                        press.slice,
                        press.marks};
    for (int channel = 0; channel < image->channels(); ++channel)
        selection.colour.push_back(image->at(pixel.x(), pixel.y(), 0, channel));
    select(std::move(selection));
}

void ValueTool::markExtreme(bool highest) {
    if (bench_.actions.wand->isChecked())
        bench_.actions.byValue->trigger();
    const Project& project = bench_.document.project();
    const Image& image = *project.source.image;
    const Range range = dataRange(image);
    select({bench_.actions.byValue->objectName(),
            std::vector(image.channels(), highest ? range.high : range.low), std::nullopt,
            project.sliceOnView()});
}

void ValueTool::select(Selection selection) {
    latest_ = std::move(selection);
    latest_->everySlice = settings_.everySlice;
    ++series_;
    submit(QObject::tr("That leaves the mask as it is."));
}

void ValueTool::retune() {
    if (latest_ && bench_.editor.latestSeries() == series_ &&
        latest_->seed.has_value() == bench_.actions.wand->isChecked())
        submit({});
}

void ValueTool::submit(const QString& idleNote) {
    const double tolerance = settings_.tolerance * bench_.document.project().source.window.span();
    const auto mark = [tolerance, selection = *latest_](Mask& mask, const Image& image) {
        paintValue(mask, image, {selection.colour, tolerance, selection.seed}, selection.marks);
    };
    const auto change = [states = latest_->states,
                         edit = slicewise(mark, latest_->slice, latest_->everySlice)](Mask& mask,
                                                                                      const Image& image) {
        // Any other mask than this selection's own has been changed meanwhile, and is the new start.
        if (mask == states->after)
            mask = states->before;
        else
            states->before = mask;
        edit(mask, image);
        states->after = mask;
    };
    bench_.editor.submit({{.name = latest_->name, .series = series_}, change, true, idleNote});
}

void ValueTool::follow(Document::Change change) {
    using enum Document::Change;
    if (change == Opened || change == Source ||
        (change == Inputs && bench_.document.latestSeries() != series_))
        latest_.reset();
}

} // namespace lacuna::ui
