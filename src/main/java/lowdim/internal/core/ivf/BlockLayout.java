package lowdim.internal.core.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;

/**
 * Assigns the cells of an inverted-file index to blocks that a task can hold. Neighbouring cells
 * share a block, so a query visits few blocks, and a large cell is split into blocks of its own. No
 * search result depends on the layout.
 */
public final class BlockLayout implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int[] firstBlock;
  private final int[] pieces;
  private final int count;

  /** A block gets about {@code mostBytes} at most, and never twice that. */
  public BlockLayout(long[] cellBytes, long mostBytes, int cores) {
    firstBlock = new int[cellBytes.length];
    pieces = new int[cellBytes.length];
    double small = (double) Arrays.stream(cellBytes).filter(bytes -> bytes <= mostBytes).sum();
    int needed = (int) Math.ceil(small / mostBytes);
    // Whole waves of tasks, unless the cores are so many that this would scatter the cells.
    int shared = Math.max(1, Math.min((needed + cores - 1) / cores * cores, 2 * needed));
    int next = shared;
    double before = 0;
    for (int c = 0; c < cellBytes.length; c++) {
      pieces[c] = (int) Math.max(1, (cellBytes[c] + mostBytes - 1) / mostBytes);
      if (pieces[c] == 1) {
        firstBlock[c] =
            Math.min(shared - 1, (int) ((before + cellBytes[c] / 2.0) / small * shared));
        before += (double) cellBytes[c];
      } else {
        firstBlock[c] = next;
        next += pieces[c];
      }
    }
    count = next;
  }

  public int count() {
    return count;
  }

  /** For each cell that is cut, its first block and the end of its blocks. */
  public List<int[]> cutCells() {
    return IntStream.range(0, pieces.length)
        .filter(c -> pieces[c] > 1)
        .mapToObj(c -> new int[] {firstBlock[c], firstBlock[c] + pieces[c]})
        .toList();
  }

  /** The block of a row. Its name spreads it over the pieces of its cell. */
  public int blockOf(int cell, long name) {
    return firstBlock[cell] + spread(name, pieces[cell]);
  }

  /** A number below the count. Names that rise in equal steps are spread evenly too. */
  public static int spread(long name, int count) {
    return (int) ((((name * 0x9E3779B97F4A7C15L) >>> Integer.SIZE) * count) >>> Integer.SIZE);
  }

  /**
   * The blocks that hold these cells, which count from the first, each with those that it holds.
   */
  public Map<Integer, int[]> blocksOf(int first, int[] cells) {
    Map<Integer, int[]> blocks = new HashMap<>();
    for (int cell : cells) {
      for (int piece = 0; piece < pieces[first + cell]; piece++) {
        blocks.merge(firstBlock[first + cell] + piece, new int[] {cell}, ArrayUtils::addAll);
      }
    }
    return blocks;
  }
}
