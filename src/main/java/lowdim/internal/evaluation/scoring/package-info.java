/**
 * The statistics of an evaluation: the stratified order of the rows, accuracy, distortion,
 * confidence bounds and the verdict.
 */
package lowdim.internal.evaluation.scoring;
