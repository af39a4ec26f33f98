package lowdim.internal.core.codes;

/**
 * What a code says of its row beside the levels.
 *
 * @param coder 0, or 1 for a row that a budget of bytes gave to its plain rotation
 * @param directionless whether it is a row of zeros under the cosine metric
 * @param squaredLength that of r, the row less its centroid
 * @param scale the s at which s y stands for r
 */
public record CodeHeader(
    int centroid, int coder, boolean directionless, double squaredLength, double scale) {}
