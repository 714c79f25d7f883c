#pragma once

#include <QAction>

class QActionGroup;

namespace lacuna::ui {

/// What the window is laid out for: mending photographs, restoring scans, or studying solvers.
enum class Workspace { Photo, Scan, Study };

/// Every command of the window, each with its text, keys, icon and tip. The part of the window that carries
/// a command out also enables it. An action's object name is its text without the mnemonic and the ellipsis.
class Actions {
    QWidget* window_;

public:
    explicit Actions(QWidget* window);

    /// The action's text as it reads in a menu, without the ellipsis.
    static QString plainText(const QAction& action);

    /// The commands that can be given whenever an image is open.
    QList<QAction*> needingAnImage() const;

    QAction* open = add("&Open…", "Ctrl+O", "open", "Open an image, a volume or a project");
    QAction* openFolder = add("Open &DICOM Folder…");
    QAction* openRaw = add("Open Ra&w Data…");
    QAction* previousPicture = add("Previous P&icture", "Alt+Left", "previous",
                                   "Open the previous picture in this folder, with these settings");
    QAction* nextPicture = add("&Next Picture", "Alt+Right", "next",
                               "Open the next picture in this folder, with these settings");
    QAction* loadReference = add("Load Re&ference…", "", "", "Load the clean image, for PSNR and SSIM");
    QAction* removeReference = add("Remo&ve Reference", "", "close");
    QAction* saveResult = add("&Save Result…", "Ctrl+S", "save", "Save the restored image");
    QAction* saveProject = add("Save &Project", "Ctrl+Shift+S");
    QAction* saveProjectAs = add("Save Project &As…");
    QAction* loadRecipe = add("&Load Recipe…");
    QAction* saveRecipe = add("Save Re&cipe…");
    QAction* exportDamaged = add("&Damaged Image…");
    QAction* exportTrace = add("&Trace as CSV…");
    QAction* exportReport = add("&Report as JSON…");
    QAction* exportFactors =
        add("&Factors U, σ and V…", "", "", "Write the factors of the low-rank estimate, as three files");
    QAction* exportSparse = add("&Sparse Part…", "", "", "Write the data less the low-rank estimate");
    QAction* exportNoise = add("&Noise Map…", "", "", "Write the deviation of the noise at each pixel");
    QAction* quit = add("&Quit", "Ctrl+Q");

    QAction* undo = add("&Undo", "Ctrl+Z", "undo");
    QAction* redo = add("&Redo", "Ctrl+Shift+Z; Ctrl+Y", "redo");
    QAction* copy = add("&Copy Image", "Ctrl+C");
    QAction* paste = add("&Paste Image", "Ctrl+V");
    QAction* copyCommand = add("Copy as Command &Line", "Ctrl+Shift+C");

    QAction* findDamage = add("&Find Damage", "Ctrl+F", "find", "Look for dust, hairs, scratches and cracks");
    QAction* nextMark = add("&Next Mark", ".", "", "Go to the next mark");
    QAction* previousMark = add("&Previous Mark", ",", "", "Go to the previous mark");
    QAction* toggleMark = add("&Drop or Keep Mark", "X");
    QAction* limitMarks =
        add("&Limit to an Area", "", "", "Take only the marks within an area that you draw");
    QAction* acceptMarks = add("&Repair Marks", "Ctrl+Return", "", "Add the marks to the mask, and restore");
    QAction* dismissMarks = add("Dis&miss Marks", "", "", "Leave the picture as it is");

    QAction* pan = toggle("&Pan", "H", "pan", "Drag to move the image");
    QAction* brush = toggle("&Brush", "B", "brush", "Paint over the damage");
    QAction* smartBrush =
        toggle("Sm&art Brush", "S", "smart-brush", "Sweep roughly over a scratch to mark the scratch alone");
    QAction* eraser = toggle("&Eraser", "E", "eraser", "Take pixels out of the mask");
    QAction* rectangle = toggle("&Rectangle", "R", "rectangle", "Drag a rectangle over the damage");
    QAction* lasso = toggle("Lasso", "Q", "lasso", "Lasso: draw around the damage");
    QAction* polygon =
        toggle("Pol&ygon", "Y", "polygon", "Polygon: click its corners, and the last one twice");
    QAction* wand = toggle("Magic &Wand", "A", "wand", "Magic wand: mark the like pixels around a click");
    QAction* sourceBrush =
        toggle("So&urce Area", "C", "source", "Source area: paint the places that holes may be filled from");
    QAction* clearSource = add("Clear Source Area", "", "clear", "Let holes be filled from anywhere");
    QAction* importSource =
        add("Import Source Area…", "", "", "Import a mask of the places that holes may be filled from");
    QAction* byValue =
        toggle("Select by &Value", "V", "select-value", "By value: mark every pixel of one value");
    QAction* smallerBrush = add("&Smaller Brush", "[");
    QAction* largerBrush = add("&Larger Brush", "]");
    QAction* markSaturated = add("Mark Sa&turated Pixels", "", "", "Mark the pixels at the highest value");
    QAction* markDead = add("Mark &Dead Pixels", "", "", "Mark the pixels at the lowest value");
    QAction* markSlice = add("Mark S&lice as Lost", "L", "", "Mark the whole slice on view as missing");
    QAction* growMask = add("&Grow Mask", "G", "grow", "Grow the mask by a pixel");
    QAction* shrinkMask = add("S&hrink Mask", "Shift+G", "shrink", "Shrink the mask by a pixel");
    QAction* invertMask = add("&Invert Mask", "Ctrl+I", "invert", "Swap what is marked and what is not");
    QAction* clearMask = add("&Clear Mask", "Ctrl+Shift+A", "clear");
    QAction* importMask =
        add("Import &Mask…", "Ctrl+M", "import", "Import a mask, in which bright is missing");
    QAction* exportMask = add("E&xport Mask…", "", "export");
    QAction* overlay = toggle("Sh&ow Mask", "M", "overlay");
    QAction* outline = toggle("Mask as Outline", "Shift+M", "",
                              "Draw only the edge of the mask, so that what it covers shows");
    QAction* lesions = toggle("Holes Are Lesions", "", "",
                              "Take in each lesion's faded rim, and fill it as the healthy tissue around it");
    QAction* findDropouts =
        add("Find Lost Slices", "", "", "Mark the slices of a series whose signal has dropped out");
    QAction* sharedMask =
        toggle("One Mask for All Frames", "", "", "Give every frame the mask of the one on view");

    QAction* simulate = toggle("Simulate &Damage", "Ctrl+D", "damage",
                               "Take the image as clean, damage it repeatably, and score the result");
    QAction* restore = add("&Restore", "Ctrl+R; F5", "restore");
    QAction* autoRestore = toggle("&Auto-restore", "", "", "Mend each stroke as soon as it is made");
    QAction* restoreVolume = add("Restore Whole &Volume", "Ctrl+Shift+R");
    QAction* restoreFrames = add("Restore All &Frames", "", "",
                                 "Restore every frame of 4-D data: together, if they show one scene");
    QAction* pause = toggle("&Pause", "P", "pause");
    QAction* step = add("S&tep", "N", "step", "Do one iteration");
    QAction* stop = add("&Stop", "Esc", "stop");
    QAction* keep =
        add("&Keep Result", "Ctrl+K", "keep",
            "Go on from the result, as if it were the picture that you opened. Saving does not need it");
    QAction* pin = add("P&in Run", "Ctrl+P", "pin", "Pin this run, to compare others with it");

    QAction* compareDefault = add("Compare with the De&fault Solver", "", "",
                                  "Set the result of Lacuna's own solver beside this one");
    QAction* tryOutliers = add("MRI Slice with &Outliers", "", "",
                               "Restore an MRI slice under a Gaussian mixture (GMM) with SPG");

    QAction* photo = toggle("P&hoto", "Alt+1", "", "Mend and denoise photographs");
    QAction* scan =
        toggle("S&can", "Alt+2", "", "Fill lesions and lost slices, and denoise scans and series");
    QAction* study = toggle("Stud&y", "Alt+3", "", "Damage clean data, and watch and compare the solvers");
    QAction* showResult = toggle("&Result Only", "1", "single");
    QAction* showSplit = toggle("&Before and After", "2", "split");
    QAction* showPanes = toggle("&Side by Side", "3", "panes");
    QAction* threePlanes =
        toggle("&Three Planes", "4", "planes", "Show a volume in three planes, through a crosshair");
    QAction* peek = add("Show the Original While Held", "O");
    QAction* outliers = toggle("Show Out&liers", "U");
    QAction* showRemoved = toggle("Show What Was Re&moved", "D", "",
                                  "Show the input less the result. Pure noise shows no trace of the picture");
    QAction* zoomIn = add("Zoom &In", "Ctrl++; Ctrl+=; +");
    QAction* zoomOut = add("Zoom &Out", "Ctrl+-; -");
    QAction* fit = add("&Fit to Window", "Ctrl+0; F", "fit");
    QAction* actualSize = add("Actual Si&ze", "Ctrl+1", "actual-size", "Zoom to 100%");
    QAction* automaticWindow = add("Automatic &Window", "W", "", "Set window and level from the image");
    QAction* nextSlice = add("&Next Slice", "PgUp");
    QAction* previousSlice = add("&Previous Slice", "PgDown");
    QAction* analysis = toggle("&Analysis", "Ctrl+L", "analysis",
                               "Show the solvers and their parameters, plots, sweeps and comparisons");

    QAction* shortcuts = add("&Keyboard Shortcuts", "?; F1");
    QAction* about = add("&About Lacuna");

    /// The layouts are in the order of Canvas::Layout.
    QActionGroup* tools;
    QActionGroup* layouts;
    /// In the order of Workspace.
    QActionGroup* workspaces;

    Workspace workspace() const;
    void setWorkspace(Workspace workspace) const;

private:
    QAction* add(const char* text, const char* keys = "", const char* iconName = "", const char* tip = "");
    QAction* toggle(const char* text, const char* keys, const char* iconName = "", const char* tip = "");
};

} // namespace lacuna::ui
