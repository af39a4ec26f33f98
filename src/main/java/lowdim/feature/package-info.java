/**
 * Stages that compress a column of vectors: projections, which map d features to k values, and a
 * quantizer, which makes short binary codes.
 */
package lowdim.feature;
