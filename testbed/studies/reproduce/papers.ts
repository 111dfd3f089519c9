import type { Paper } from './paper.js';

export const PAPERS: Record<string, () => Promise<{ paper: Paper }>> = {
  satsiou: () => import('./satsiou/paper.js'),
  guo: () => import('./guo/paper.js'),
  venkatramani: () => import('./venkatramani/paper.js'),
  eager: () => import('./eager/paper.js'),
  hung: () => import('./hung/paper.js'),
};
