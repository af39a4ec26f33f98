package lowdim.internal.io.array;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.io.files.DataFile;

/** The header of MNIST's format: two zero bytes, a type, a count of axes, and their sizes. */
public final class IdxHeader {
  private static final Map<Integer, ArrayFile.Element> TYPES =
      Map.of(
          0x08, new ArrayFile.Element('u', 1, true),
          0x09, new ArrayFile.Element('i', 1, true),
          0x0b, new ArrayFile.Element('i', 2, true),
          0x0c, new ArrayFile.Element('i', 4, true),
          0x0d, new ArrayFile.Element('f', 4, true),
          0x0e, new ArrayFile.Element('f', 8, true));

  private IdxHeader() {}

  public static boolean startsWithMagic(byte[] head) {
    return head.length >= 4
        && head[0] == 0
        && head[1] == 0
        && TYPES.containsKey((int) head[2])
        && head[3] > 0;
  }

  static ArrayFile parse(DataFile file, byte[] head) {
    if (!startsWithMagic(head)) {
      throw file.refusal(
          "does not start as an IDX or .npy file does. Check the file and --format.");
    }
    int offset = 4 + 4 * head[3];
    if (head.length < offset) {
      throw file.refusal("is truncated within its header. Copy or download it again.");
    }
    ByteBuffer sizes = ByteBuffer.wrap(head);
    List<Long> shape =
        IntStream.rangeClosed(1, head[3])
            .mapToObj(axis -> Integer.toUnsignedLong(sizes.getInt(4 * axis)))
            .toList();
    return new ArrayFile(file, "IDX", offset, 0, TYPES.get((int) head[2]), false, shape);
  }
}
