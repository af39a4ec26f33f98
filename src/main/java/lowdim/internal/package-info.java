/**
 * The five layers core, ml, evaluation, io and job. Everything in and under this package may change
 * in any release, except {@link lowdim.internal.BadInputException}.
 */
package lowdim.internal;
