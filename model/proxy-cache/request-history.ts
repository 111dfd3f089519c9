/** What a cache knows of each video's requests. Arrays are by video. */
export class RequestHistory {
  /** The thesis's RF; 0 when the video is unknown or forgotten. */
  readonly requests: Float64Array;
  /** The thesis's T′. */
  readonly lastMs: Float64Array;
  /** Orders requests that share a time. */
  readonly serial: Float64Array;
  private serials = 0;

  constructor(videos: number) {
    this.requests = new Float64Array(videos);
    this.lastMs = new Float64Array(videos);
    this.serial = new Float64Array(videos);
  }

  touch(video: number, nowMs: number): void {
    this.lastMs[video] = nowMs;
    this.serial[video] = ++this.serials;
  }

  /** The videos that have counters, least recently requested first. */
  knownVideos(): number[] {
    const videos = [...this.requests.keys()].filter((video) => this.requests[video]! > 0);
    return videos.sort((a, b) => this.serial[a]! - this.serial[b]!);
  }
}
