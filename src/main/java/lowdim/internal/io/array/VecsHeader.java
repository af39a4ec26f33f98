package lowdim.internal.io.array;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;

/**
 * The .fvecs, .ivecs and .bvecs files of search benchmarks, in which each row starts with its
 * width.
 */
final class VecsHeader {
  private static final Map<String, ArrayFile.Element> TYPES =
      Map.of(
          "fvecs", new ArrayFile.Element('f', 4, false),
          "ivecs", new ArrayFile.Element('i', 4, false),
          "bvecs", new ArrayFile.Element('u', 1, false));

  private VecsHeader() {}

  /** Only the name tells the type, so the given one counts if there is any. */
  static ArrayFile parse(Storage storage, DataFile file, String given) throws IOException {
    String type = given == null ? file.extension() : given.toLowerCase(Locale.ROOT);
    ArrayFile.Element element = TYPES.getOrDefault(type, TYPES.get("fvecs"));
    long width =
        Integer.toUnsignedLong(element.wrap(Arrays.copyOf(file.head(storage, 4), 4)).getInt());
    ArrayFile.requireWidth(file, (double) width);
    long length = file.length();
    if (file.isCompressed(storage)) {
      try (InputStream content = file.open(storage, 0)) {
        length = content.transferTo(OutputStream.nullOutputStream());
      }
    }
    long rowBytes = Integer.BYTES + width * element.bytes();
    if (length % rowBytes != 0) {
      throw file.refusal(
          "is truncated, or is no .%s file: its %,d bytes are no whole number of rows of %,d values. Copy or download it again.",
          type, length, width);
    }
    return new ArrayFile(
        file, "." + type, 0, Integer.BYTES, element, false, List.of(length / rowBytes, width));
  }
}
