package lowdim.internal.io.image;

import java.io.IOException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/** Plans the reading of a folder of images, whose subfolders are the classes. */
public final class ImageFormat {
  private static final int IMAGES_LOOKED_AT = 32;

  private ImageFormat() {}

  /**
   * @param root ends with a slash
   * @param anyColor whether the user chose the channels, so that colour may become grey
   */
  private record PictureReader(
      String root,
      Roles roles,
      int width,
      int height,
      int channels,
      boolean resize,
      boolean anyColor)
      implements SplitReader {

    @Override
    public Cursor open(Storage storage, Split split) {
      return new Cursor() {
        private boolean done;

        @Override
        public Parsed next() throws IOException {
          if (done) {
            return null;
          }
          done = true;
          String path = split.file.location().substring(root.length());
          try {
            Vector pixels = vector(Picture.read(storage, split.file));
            return new Parsed.Accepted(
                roles.row(
                    split.file,
                    column ->
                        roles.names().get(column).equals("path")
                            ? path
                            : path.substring(0, path.lastIndexOf('/')),
                    pixels));
          } catch (BadValue fault) {
            return new Parsed.Rejected(0, fault, path);
          }
        }

        @Override
        public long lines() {
          return 0;
        }

        @Override
        public long linesBefore() {
          return 0;
        }

        @Override
        public void close() {}
      };
    }

    private Vector vector(Picture picture) throws BadValue {
      if (!resize && (picture.width() != width || picture.height() != height)) {
        throw new BadValue(
            Phrases.format(
                "it has %d x %d pixels, but others have %d x %d",
                picture.width(), picture.height(), width, height),
            Phrases.format("scale all with --resize %dx%d", width, height));
      }
      if (channels == 1 && !anyColor && !picture.isGrey()) {
        throw new BadValue(
            "it is in colour, but others are grey", "choose with --color grey or --color rgb");
      }
      return Vectors.dense(picture.values(width, height, channels));
    }
  }

  public static Scan plan(Request request, List<DataFile> all) throws IOException {
    String root = root(request, all);
    List<DataFile> classed =
        all.stream().filter(file -> file.location().indexOf('/', root.length()) >= 0).toList();
    boolean labelled = 2 * classed.size() >= all.size();
    List<DataFile> files = labelled ? classed : all;
    if (files.size() < all.size()) {
      request.notice(
          "ignored %s outside the class folders.",
          Phrases.count(all.size() - files.size(), "image"));
    }
    ReadOptions options = request.options();
    List<Integer> known = request.expected() == null ? List.of() : request.expected().imageShape();
    List<Integer> shape = known.isEmpty() ? sampledShape(request, files) : known;
    List<Integer> size = options.get(ReadFlag.RESIZE, List.of(shape.get(1), shape.get(0)));
    int width = size.get(0);
    int height = size.get(1);
    int channels = options.get(ReadFlag.COLOR, shape.get(2) > 1) ? 3 : 1;
    if ((double) width * height * channels > Limits.DENSE_WIDTH) {
      throw request.refusal(
          "images of %d x %d x %d give more than the limit of %,d features. Make them smaller with --resize.",
          width, height, channels, Limits.DENSE_WIDTH);
    }
    List<StructField> others =
        (labelled ? Stream.of("label", "path") : Stream.of("path"))
            .map(name -> DataTypes.createStructField(name, DataTypes.StringType, false))
            .toList();
    Roles roles = Roles.beside(request, others);
    boolean resize = options.get(ReadFlag.RESIZE) != null || !known.isEmpty();
    return new Scan(
        Phrases.format(
            "%s images %s %d x %d",
            channels == 1 ? "grey" : "colour", resize ? "scaled to" : "of", width, height),
        roles,
        new Layout(
            width * height * channels,
            null,
            null,
            roles.label(),
            null,
            List.of(height, width, channels)),
        roles.carriedOf(others),
        new PictureReader(
            root,
            roles,
            width,
            height,
            channels,
            resize,
            options.get(ReadFlag.COLOR) != null || !known.isEmpty()),
        request.partitioner().byBytes(files, file -> false));
  }

  /** The folder itself, or for a pattern the deepest folder that holds every match. */
  private static String root(Request request, List<DataFile> files) throws IOException {
    Path given = request.storage().qualified(request.path());
    String first = files.get(0).location();
    String root = given + "/";
    if (request.storage().isFolder(given) && first.startsWith(root)) {
      return root;
    }
    String shared = StringUtils.getCommonPrefix(first, files.get(files.size() - 1).location());
    return shared.substring(0, shared.lastIndexOf('/') + 1);
  }

  /** The commonest size among images from all over the folder, in colour if any of them is. */
  private static List<Integer> sampledShape(Request request, List<DataFile> files)
      throws IOException {
    Map<List<Integer>, Integer> sizes = new LinkedHashMap<>();
    boolean color = false;
    BadInputException fault = null;
    int step = (files.size() + IMAGES_LOOKED_AT - 1) / IMAGES_LOOKED_AT;
    // With --resize, only the colour is in question, and one colour image settles it.
    for (int i = 0;
        i < files.size() && !(color && request.options().get(ReadFlag.RESIZE) != null);
        i += step) {
      try {
        Picture picture = Picture.read(request.storage(), files.get(i));
        sizes.merge(List.of(picture.height(), picture.width()), 1, Integer::sum);
        color |= !picture.isGrey();
      } catch (BadValue bad) {
        fault = bad.at(files.get(i).toString());
      }
    }
    if (sizes.isEmpty()) {
      throw fault;
    }
    List<Integer> size = Collections.max(sizes.entrySet(), Map.Entry.comparingByValue()).getKey();
    return List.of(size.get(0), size.get(1), color ? 3 : 1);
  }
}
